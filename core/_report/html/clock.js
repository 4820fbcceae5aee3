// The viewer's times in words, as clock.py gives those of the still pictures.
"use strict";

function clockFor({origin, millisecondsInUnit, unit}) {
  return origin === null ? numberClock(unit) : dateClock(origin, millisecondsInUnit);
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9), count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({length: Math.min(count, 100)}, (_, index) => (first + index) * step);
}

function numberClock(unit) {
  const written = (time, digits) =>
    (time + 0).toLocaleString("en", {maximumFractionDigits: Math.max(0, Math.min(12, digits))});
  const words = time => written(time, Math.max(2, 3 - Math.floor(Math.log10(Math.abs(time) || 1))));
  return {
    words,
    range: (low, high) => `${unit}: ${words(low)} to ${words(high)}`,
    ticks(low, high, most) {
      const least = (high - low) / (high < 1e7 ? most : most / 2), power = Math.floor(Math.log10(least));
      const step = [1, 2, 5, 10].map(each => each * 10 ** power).find(each => each >= least);
      return multiples(low, high, step).map(time => [time, written(time, -power)]);
    },
  };
}

// Dates are reckoned in UTC, so that the reader's time zone and summer time shift nothing.
function dateClock(origin, millisecondsInUnit) {
  const MINUTE = 60000, DAY = 1440, A_MONDAY = Date.UTC(2001, 0, 1);
  const STEPS = [1, 5, 15, 30, 60, 180, 360, 720, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
  const momentOf = time => origin + time * millisecondsInUnit;
  const timeOf = moment => (moment - origin) / millisecondsInUnit;
  const parts = moment => {
    const [weekday, day, month, year, hour] = new Date(moment + MINUTE / 2).toUTCString().split(/,? /);
    return {day: `${weekday} ${Number(day)} ${month}`, month, year, hour: hour.slice(0, 5)};
  };
  const words = (time, withYear) => {
    const {day, year, hour} = parts(momentOf(time));
    return withYear ? `${day} ${year} ${hour}` : `${day} ${hour}`;
  };
  return {
    words,
    range: (low, high) => `${words(low, true)} to ${words(high, true)}`,
    ticks(low, high, most) {
      const [first, last] = [low, high].map(momentOf), least = (last - first) / MINUTE / most;
      const minutes = STEPS.find(each => each >= least);
      if (minutes) {
        return multiples(first - A_MONDAY, last - A_MONDAY, minutes * MINUTE).map(since => {
          const {day, hour} = parts(A_MONDAY + since);
          return [timeOf(A_MONDAY + since), hour === "00:00" ? day : hour];
        });
      }
      const wanted = least / (30.4 * DAY);
      const months = [1, 2, 3, 6].find(each => each >= wanted) ?? 12 * Math.ceil(wanted / 12);
      const count = moment => 12 * new Date(moment).getUTCFullYear() + new Date(moment).getUTCMonth();
      return multiples(count(first), count(last), months)
        .map(month => Date.UTC(Math.floor(month / 12), month % 12))
        .filter(moment => moment >= first)
        .map(moment => [timeOf(moment), `${parts(moment).month} ${parts(moment).year}`]);
    },
  };
}
