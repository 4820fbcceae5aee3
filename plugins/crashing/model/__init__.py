"""The paper's model, and two linear programmes that share its constraints.

The paper multiplies a quantity by a unit time. Here a step has a number of crashed units instead,
its quantity times how far it is crashed, so that every length is linear. Only a charge on unit time
still needs the product of two variables.
"""
