"""The design-based stratified mean, as an index of its own and beside a model's."""
