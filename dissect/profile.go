package dissect

// Profile is the set of clauses that binds a stream.
type Profile uint8

// The profiles. The zero value means that none was chosen.
const (
	ProfileRTP   Profile = iota + 1 // the RFCs alone
	ProfileIu                       // TS 26.102 §6
	ProfileNb                       // TS 26.102 §8
	ProfileNbSIP                    // TS 26.102 §9
	ProfileAoIP                     // TS 26.102 §10, TS 48.103
	ProfileIMS                      // the RFCs, TS 26.114 and GSMA IR.92
	ProfileAbis                     // the RFCs, between a BTS and its gateway
	ProfileATDM                     // TS 48.103 §4: a timeslot
)

// Profiles returns all the profiles.
func Profiles() []Profile {
	return []Profile{ProfileIu, ProfileNb, ProfileNbSIP, ProfileAoIP, ProfileATDM, ProfileIMS, ProfileAbis, ProfileRTP}
}

// ParseProfile reads a profile's name, such as "aoip".
func ParseProfile(name string) (Profile, error) { return parseName("profile", name, Profiles()) }

func (p Profile) String() string {
	return [...]string{"", "rtp", "iu", "nb", "nb-sip", "aoip", "ims", "abis", "a-tdm"}[p]
}

// MarshalText writes the profile's name.
func (p Profile) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads the profile's name.
func (p *Profile) UnmarshalText(text []byte) (err error) {
	*p, err = ParseProfile(string(text))
	return err
}
