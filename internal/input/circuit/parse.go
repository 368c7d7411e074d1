package circuit

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

const (
	vcPattern      = `atm:(-|\d{1,4})/(-|\d{1,5})`
	channelPattern = `(?:` + vcPattern + `/(\d{1,3})|(ts|ch)(\d{1,3})|trace)`
)

var (
	endText      = regexp.MustCompile(`^(?:(.+)/)?` + channelPattern + `$`)
	selectorText = regexp.MustCompile(`^(?:name:.+|dump|sent|received|node|mpls:\d+|port\d|conn\d+|(?:.+/)?(?:` + vcPattern + `|` + channelPattern + `))$`)
	rawValue     = regexp.MustCompile(`"\[?100:[0-9a-f:]+%[^"]+"`)
	spelledPair  = regexp.MustCompile(`"src":\s*"([^"]+)",\s*"dst":\s*"([^"]+)"`)
	spelledValue = regexp.MustCompile(`"(sender|host)":\s*"([^"]+)"`)
)

// Parse reads a circuit as End or Destination spells it. A channel alone belongs to FarEnd.
func Parse(text string) (netip.AddrPort, bool) {
	m := endText.FindStringSubmatch(text)
	if m == nil {
		return netip.AddrPort{}, false
	}
	number := func(digits string) int32 {
		n, err := strconv.ParseInt(digits, 10, 32)
		if err != nil {
			return Omitted
		}
		return int32(n)
	}
	switch name := cmp.Or(m[1], FarEnd); {
	case m[4] != "":
		return ATM(name, VC{number(m[2]), number(m[3])}, uint8(number(m[4]))), true
	case m[5] == "ts":
		return Timeslot(name, uint8(number(m[6]))), true
	case m[5] == "ch":
		return Channel(name, uint8(number(m[6]))), true
	default:
		return Trace(name), true
	}
}

// ParseHost reads a node as Host spells it. Any text that is no IP address may be the name of a circuit's.
func ParseHost(text string) netip.Addr {
	if a, err := netip.ParseAddr(text); err == nil {
		return a
	}
	if e, ok := Parse(text + "/0"); ok {
		return e.Addr()
	}
	return host(text, 0)
}

// IsSelector reports whether the text picks circuits: by direction, VC, channel or a whole end.
// A direction that its capture names freely is written name:NAME.
func IsSelector(text string) bool { return selectorText.MatchString(text) }

// Matches reports whether such a selector picks an end.
func Matches(selector string, e netip.AddrPort) bool {
	return MatchesHost(selector, e.Addr()) || Is(e.Addr()) && (selector == channelOf(e) || selector == End(e))
}

// MatchesHost reports whether it picks all the ends of a node.
func MatchesHost(selector string, a netip.Addr) bool {
	return Is(a) && (strings.TrimPrefix(selector, "name:") == a.Zone() || selector == vcOf(a) || selector == Host(a))
}

// SpellJSON spells the circuits in what encoding/json wrote, which has them as addresses.
func SpellJSON(text []byte) []byte {
	if bytes.IndexByte(text, '%') < 0 {
		return text
	}
	var out []byte
	done := 0
	for _, at := range rawValue.FindAllIndex(text, -1) {
		before, value := text[:at[0]], string(text[at[0]+1:at[1]-1])
		if bytes.HasSuffix(before, []byte(`\`)) || bytes.HasPrefix(text[at[1]:], []byte(":")) { // inside a string, or a key
			continue
		}
		out, done = append(append(out, text[done:at[0]+1]...), spell(before, value)...), at[1]-1
	}
	return append(out, text[done:]...)
}

func spell(before []byte, value string) string {
	if a, err := netip.ParseAddr(value); err == nil {
		return Host(a)
	}
	switch e, err := netip.ParseAddrPort(value); {
	case err != nil:
		return value
	case bytes.HasSuffix(before, []byte(`"src":`)):
		return Source(e)
	case bytes.HasSuffix(before, []byte(`"dst":`)):
		return Destination(e)
	default:
		return End(e)
	}
}

// RestoreJSON undoes SpellJSON for the keys src, dst, sender and host, so that encoding/json can read them.
func RestoreJSON(text []byte) []byte {
	text = spelledPair.ReplaceAllFunc(text, func(pair []byte) []byte {
		m := spelledPair.FindSubmatch(pair)
		dst, ok := Parse(string(m[2]))
		if !ok {
			return pair
		}
		src, _ := Parse(string(m[1]) + "/" + channelOf(dst))
		return fmt.Appendf(nil, `"src":"%v","dst":"%v"`, src, dst)
	})
	return spelledValue.ReplaceAllFunc(text, func(member []byte) []byte {
		m := spelledValue.FindSubmatch(member)
		key, value := string(m[1]), string(m[2])
		if e, ok := Parse(value); ok {
			return fmt.Appendf(nil, `"%s":"%v"`, key, e)
		}
		if key == "host" && value != "" {
			return fmt.Appendf(nil, `"host":"%v"`, ParseHost(value))
		}
		return member
	})
}
