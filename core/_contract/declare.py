"""What a plugin writes to declare its tables."""

from attrs import field, frozen


@frozen
class Column:
    """Describes a column, a setting or an option, inside `Annotated`.

    A row, the settings and a method's options are attrs classes. A field's type is `str`, `float`,
    `int`, `bool`, `Literal[...]`, `datetime` or `float | datetime`, with `| None` where a blank has
    a meaning. A field without a default is required. A trailing underscore is dropped from the
    name, so `from_` is the column `from`. A field named `extra` receives the user's own columns.

        @frozen(kw_only=True)
        class Demand:
            part: Annotated[str, Column("The part wanted.", key=True, refers="parts")]
            quantity: Annotated[float, Column("Units wanted.")] = 0.0

    Attributes:
        help: What the column holds, as `describe` and a template's notes show it.
        key: Part of the row's key. A key that may be None is a `?` column: the row that leaves it
            blank is the base, and a row that fills it takes from the base each cell that it does
            not give, unless the table is declared with `Rows(inherits=False)`.
        refers: Where the name is defined: `"table"` (its first key), `"table.column"`, or any of
            several.
        strict: Whether a name must be defined where `refers` says. If not, a name that is defined
            there takes that spelling in a workbook, and any other is kept as it is.
        minimum: The least number allowed, or None to allow negative ones.
        maximum: The greatest number allowed, if there is one.
        positive: Whether zero is refused too.
        base_only: May be given only in the base row of a table with a `?` column.
    """

    help: str = ""
    key: bool = field(default=False, kw_only=True)
    refers: str | tuple[str, ...] = field(default=(), kw_only=True)
    strict: bool = field(default=True, kw_only=True)
    minimum: float | None = field(default=0.0, kw_only=True)
    maximum: float | None = field(default=None, kw_only=True)
    positive: bool = field(default=False, kw_only=True)
    base_only: bool = field(default=False, kw_only=True)


@frozen(kw_only=True)
class Rows:
    """Describes a table, inside `Annotated`.

    A problem is an attrs class with a field for each table, and perhaps `settings`. A table with a
    default is optional. A plan is an attrs class of tables alone. Fields of any other type need a
    default, and files never fill them.

        @frozen(kw_only=True)
        class Plant:
            settings: Settings
            parts: tuple[Part, ...]
            demand: Annotated[tuple[Demand, ...], Rows(adds_up=True)] = ()

    Attributes:
        adds_up: Rows that repeat a key are merged by adding their numbers, rather than refused.
        all_pairs: If there are rows, there is one for each ordered pair of different names in the
            two keys. A row from a name to itself is passed over if it holds only defaults, and
            refused otherwise.
        across: The key that runs across the top when a template shows the table as a matrix.
        at_least_one: A table without rows is refused.
        inherits: If false, each row stands alone: it needs no base row and takes no cell from one,
            and several keys may be blank. The plugin says what a blank key means.
    """

    adds_up: bool = False
    all_pairs: bool = False
    across: str | None = None
    at_least_one: bool = False
    inherits: bool = True


@frozen
class Mistake:
    """What a problem's `validate` finds. The core puts the file, row and column in front.

    Attributes:
        text: What is wrong, then the cure.
        table: A table's name, or `"settings"`.
        row: The row's index in the problem's table.
        column: The name of the column, or of the setting.
        warning: Whether the user is only told of it, and the input is still accepted.
    """

    text: str
    table: str | None = field(default=None, kw_only=True)
    row: int | None = field(default=None, kw_only=True)
    column: str | None = field(default=None, kw_only=True)
    warning: bool = field(default=False, kw_only=True)
