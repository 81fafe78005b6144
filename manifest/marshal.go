package manifest

import "github.com/metacore/metacore/internal/jsonx"

// MarshalJSON adds Extra.
func (m Manifest) MarshalJSON() ([]byte, error) {
	type known Manifest
	return jsonx.MarshalWithExtra(known(m), m.Extra)
}

// MarshalJSON adds Extra.
func (d ModelDefinition) MarshalJSON() ([]byte, error) {
	type known ModelDefinition
	return jsonx.MarshalWithExtra(known(d), d.Extra)
}

// MarshalJSON adds Extra.
func (c Column) MarshalJSON() ([]byte, error) {
	type known Column
	return jsonx.MarshalWithExtra(known(c), c.Extra)
}

// MarshalJSON adds Extra.
func (c Capability) MarshalJSON() ([]byte, error) {
	type known Capability
	return jsonx.MarshalWithExtra(known(c), c.Extra)
}

// MarshalJSON adds Extra.
func (k ForeignKey) MarshalJSON() ([]byte, error) {
	type known ForeignKey
	return jsonx.MarshalWithExtra(known(k), k.Extra)
}

// MarshalJSON adds Extra.
func (x Index) MarshalJSON() ([]byte, error) {
	type known Index
	return jsonx.MarshalWithExtra(known(x), x.Extra)
}

// MarshalJSON adds Extra.
func (t Table) MarshalJSON() ([]byte, error) {
	type known Table
	return jsonx.MarshalWithExtra(known(t), t.Extra)
}

// MarshalJSON adds Extra.
func (m Model) MarshalJSON() ([]byte, error) {
	type known Model
	return jsonx.MarshalWithExtra(known(m), m.Extra)
}
