"""From syntax trees to typed, flattened models, with the static checks of Rodin."""
