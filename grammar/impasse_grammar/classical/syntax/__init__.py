"""From text to syntax trees and untyped formulas. Knows no scopes and no types."""
