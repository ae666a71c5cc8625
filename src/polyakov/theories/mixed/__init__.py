"""⟨φφφφ⟩, ⟨φφφ²φ²⟩ and ⟨φ²φ²φ²φ²⟩, solved together."""
