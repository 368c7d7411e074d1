package report

import (
	"fmt"
	"slices"
)

// Impact is what a finding does to the listener.
type Impact uint8

// The impacts, mildest first. The zero value is that of a report that was stored without any.
const (
	NoImpact Impact = iota + 1
	Risk            // some receivers will fail
	Damage          // speech is lost or distorted
	Silence
)

var impactNames = []string{"", "none", "risk", "damage", "silence"}

func (i Impact) String() string { return impactNames[i] }

// MarshalText writes the impact's name.
func (i Impact) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText reads the impact's name.
func (i *Impact) UnmarshalText(text []byte) error {
	n := slices.Index(impactNames, string(text))
	if n < 0 {
		return fmt.Errorf("unknown impact %q: use silence, damage, risk or none", text)
	}
	*i = Impact(n)
	return nil
}

// Heard reports whether every listener notices it.
func (i Impact) Heard() bool { return i >= Damage }
