package options

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
)

// Selector picks streams by an endpoint or a payload type. The zero value picks all.
type Selector struct {
	text              string
	network           netip.Prefix
	low, high         uint16 // ports; high is 0 for any
	byType, byCircuit bool
	payloadType       uint8
}

// ParseSelector reads an address, a network, address:port, :port, :port-port, pt=N or the name of a circuit.
func ParseSelector(text string) (Selector, error) {
	s := Selector{text: strings.TrimSpace(text)}
	if !s.parse() {
		return Selector{}, fmt.Errorf("%q is not a selector: use an address, a network, address:port, :port, :port-port, pt=N, or a circuit such as atm:1/40/8 or ts17", text)
	}
	return s, nil
}

func (s *Selector) parse() bool {
	if number, ok := strings.CutPrefix(strings.ToLower(s.text), "pt="); ok {
		n, err := strconv.ParseUint(number, 10, 7)
		s.byType, s.payloadType = true, uint8(n)
		return err == nil
	}
	s.byCircuit = circuit.IsSelector(s.text)
	if s.byCircuit || s.parseHost(s.text) {
		return true
	}
	colon := strings.LastIndexByte(s.text, ':')
	if colon < 0 || colon > 0 && !s.parseHost(s.text[:colon]) {
		return false
	}
	from, to, isRange := strings.Cut(s.text[colon+1:], "-")
	if !isRange {
		to = from
	}
	low, errLow := strconv.ParseUint(from, 10, 16)
	high, errHigh := strconv.ParseUint(to, 10, 16)
	s.low, s.high = uint16(low), uint16(high)
	return errLow == nil && errHigh == nil && low <= high && high > 0
}

func (s *Selector) parseHost(text string) bool {
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = text[1 : len(text)-1]
	}
	if addr, err := netip.ParseAddr(text); err == nil {
		s.network = netip.PrefixFrom(addr.Unmap(), addr.Unmap().BitLen())
	} else if network, err := netip.ParsePrefix(text); err == nil {
		s.network = network.Masked()
	}
	return s.network.IsValid()
}

func (s Selector) String() string { return s.text }

// All reports whether the selector picks every stream.
func (s Selector) All() bool { return s.text == "" }

// ByType reports whether the selector is of the form pt=N.
func (s Selector) ByType() bool { return s.byType }

// ByPort reports whether the selector names ports, or a circuit.
func (s Selector) ByPort() bool { return s.high != 0 || s.byCircuit }

// MatchesEndpoint reports whether the selector names this address and port.
func (s Selector) MatchesEndpoint(e netip.AddrPort) bool {
	if s.byCircuit {
		return circuit.Matches(s.text, e)
	}
	if carrier, ok := circuit.UDP(e.Addr()); ok {
		e = carrier
	} else if circuit.Is(e.Addr()) {
		return s.All()
	}
	return !s.byType && (!s.network.IsValid() || s.network.Contains(e.Addr())) &&
		(s.high == 0 || s.low <= e.Port() && e.Port() <= s.high)
}

// Matches reports whether the selector names either end of a stream, or its payload type.
func (s Selector) Matches(src, dst netip.AddrPort, payloadType uint8) bool {
	return s.byType && s.payloadType == payloadType || s.MatchesEndpoint(src) || s.MatchesEndpoint(dst)
}

// MatchesStream is Matches for a stream of a report, which may lack a payload type.
func (s Selector) MatchesStream(stream *report.Stream) bool {
	if stream.PayloadType == nil {
		return s.MatchesEndpoint(stream.Src) || s.MatchesEndpoint(stream.Dst)
	}
	return s.Matches(stream.Src, stream.Dst, *stream.PayloadType)
}

// Scoped is a value that holds for the streams that a selector picks.
type Scoped[T any] struct {
	Value    T
	Selector Selector
}

// scopedParser returns the parser of VALUE or VALUE@SELECTOR.
func scopedParser[T any](parse func(string) (T, error)) func(string) (Scoped[T], error) {
	return func(text string) (s Scoped[T], err error) {
		value, selector, hasSelector := strings.Cut(text, "@")
		s.Value, err = parse(strings.TrimSpace(value))
		if err == nil && hasSelector {
			s.Selector, err = ParseSelector(selector)
		}
		return s, err
	}
}

// Pick returns the value for a stream. One with a selector beats one without; then the last wins.
func Pick[T any](list []Scoped[T], src, dst netip.AddrPort, payloadType uint8) (found Scoped[T], ok bool) {
	for _, s := range list {
		if s.Selector.Matches(src, dst, payloadType) && (found.Selector.All() || !s.Selector.All()) {
			found, ok = s, true
		}
	}
	return found, ok
}
