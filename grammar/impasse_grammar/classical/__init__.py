"""Classical B, as ProB and Atelier B accept it.

`syntax` turns text into trees, `checking` resolves and types each component on its own, and `linking`
flattens a component and all that it refers to into one model. `reader` is the entry point.
"""
