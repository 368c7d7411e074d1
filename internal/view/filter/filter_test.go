package filter

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"uplens/internal/view/field"
)

var (
	fields  = new(field.Registry)
	frame   = fields.Protocol("frame", "Frame")
	epoch   = frame.Of(field.Seconds, "frame.time_epoch", "")
	arrival = frame.Of(field.Time, "frame.time", "")
	delta   = frame.Of(field.Seconds, "frame.time_delta", "")
	mac     = frame.Of(field.Ether, "eth.src", "")
	ip      = fields.Protocol("ip", "IP")
	src     = ip.Of(field.IPv4, "ip.src", "Source")
	dst     = ip.Of(field.IPv4, "ip.dst", "Destination")
	_       = ip.Either("ip.addr", "", src, dst)
	src6    = ip.Of(field.IPv6, "ipv6.src", "")
	rtp     = fields.Protocol("rtp", "RTP")
	marker  = rtp.Bool("rtp.marker", "Marker")
	seq     = rtp.Uint("rtp.seq", "", 16)
	lost    = rtp.Int("rtp.lost", "", 24)
	payload = rtp.Of(field.Bytes, "rtp.payload", "")
	ft      = rtp.Uint("amr.ft", "", 4).Listing("slow", "fast", "Reserved", "Reserved")
	toc     = rtp.Group("amr.toc", "")
	name    = rtp.Of(field.String, "rtp.name", "")
	profile = rtp.Of(field.String, "our.profile", "").OneOf(func() []string { return []string{"rtp", "nb-sip"} })
	grade   = rtp.Uint("our.grade", "", 8).Wording("", "info", "warning", "error")
	_       = rtp.Uint("rtp.absent", "", 8)
)

func number(pdu int, f *field.Field, n int64) field.Node {
	return field.Node{Field: f, PDU: pdu, Value: field.Value{Num: n}}
}

func octets(pdu int, f *field.Field, s string) field.Node {
	return field.Node{Field: f, PDU: pdu, Value: field.Value{Bytes: []byte(s)}}
}

func address(f *field.Field, s string) field.Node {
	return octets(0, f, string(netip.MustParseAddr(s).AsSlice()))
}

// packet is RTP with three frames, in IP in IP.
var packet = &field.Tree{Nodes: []field.Node{
	octets(0, frame, "\x00\x01hello\xff"), number(0, epoch, 1798148837_328413001), number(0, delta, 20e6),
	number(0, arrival, 1740992400_500000000), // 3 March 2025, half a second after 09:00 UTC
	octets(0, mac, "\x00\x00\x5e\x00\x53\x01"),
	octets(0, ip, ""), address(src, "10.0.0.1"), address(dst, "10.0.0.2"),
	octets(0, ip, ""), address(src, "192.0.2.1"), address(dst, "192.0.2.130"), address(src6, "2001:db8::1"),
	octets(1, rtp, ""), number(1, marker, 0), number(1, seq, 261), number(1, lost, -2), octets(1, payload, "\xf0\x3c\x57\x0d"),
	octets(1, toc, ""), number(1, ft, 1), number(1, ft, 1), number(1, ft, 3),
	octets(1, name, `Alice "A" 42`), octets(1, profile, "rtp"), number(1, grade, 2),
}}

const matching = `
rtp
rtp.marker
amr.toc
!rtp.absent
rtp.marker == 0 && rtp.marker == False
rtp.seq == 261 and rtp.seq eq 0x105 and rtp.seq == 0405 and rtp.seq == 0b100000101
rtp.seq > 260 && rtp.seq gt 260 && rtp.seq >= 261 && rtp.seq <= 261 && rtp.seq lt 262 && 262 > rtp.seq
rtp.lost == -2 && rtp.lost < 0 && abs(rtp.lost) == 2 && -rtp.lost == 2
rtp.absent == 1 || rtp && rtp.seq == 261
rtp || rtp.absent && rtp.absent
rtp ^^ rtp.absent
not rtp.seq == 1
!!rtp
rtp.absent not in {1} && any amr.ft not in {3}
frame.time == "Mar  3, 2025 09:00:00.500000000 UTC" && frame.time == "2025-03-03T10:00:00.5+01:00" && frame.time contains "Mar"
frame.time > "Dec 31, 2024 23:59:59" && frame.time < "2025-03-04" && frame.time < "9999-01-01" && frame.time in {"2025-03-03 09:00".."2025-03-03 09:01"}
amr.ft == 1 && amr.ft == 3 && amr.ft != 2 && amr.ft !== 1 && amr.ft ~= 1 && amr.ft any_ne 1
all amr.ft > 0 && any amr.ft > 2 && any amr.ft != 1 && rtp.seq === 261
amr.ft == "fast" && amr.ft == fast && amr.ft == "reserved" && amr.ft != "slow"
amr.ft matches "^fa" && amr.ft contains "ser" && vals(amr.ft) == "fast"
rtp.seq in {1, 261} && rtp.seq in {1 261} && rtp.seq in {200..300} && rtp.seq in {1,261 .. 261}
rtp.seq not in {1, 262..300} && all amr.ft in {1, 3} && rtp.lost in {-3..-1} && amr.ft in {"fast"}
ip.src in {10.9.9.9, ip.src} && ip.addr in {192.0.2.128/25} && ip.src in {10.0.0.0..10.0.0.9}
ip.addr == 10.0.0.2 && ip.addr == 192.0.2.0/24 && ip.addr != 172.16.0.0/12 && ip.src > 100.0.0.0
ip.src#1 == 10.0.0.1 && ip.src#2 == 192.0.2.1 && ip.dst#-1 === 192.0.2.130 && count(ip.src#[1-2]) == 2 && !ip.src#3
ipv6.src == 2001:db8::1 && ipv6.src == 2001:db8::/32 && ipv6.src != ::1
eth.src == 00:00:5e:00:53:01 && eth.src == 00-00-5E-00-53-01 && eth.src == 0000.5e00.5301 && eth.src[0:3] == 00:00:5e
rtp.payload == f0:3c:57:0d && rtp.payload == f03c570d && rtp.payload contains 3c:57 && rtp.payload contains "<W"
rtp.payload[0] == f0 && rtp.payload[0] == 0xf0 && rtp.payload[1:2] == 3c:57 && rtp.payload[1-2] == 3c:57 && rtp.payload[1] == '<'
rtp.payload[:2] == f0:3c && rtp.payload[2:] == 57:0d && rtp.payload[-1] == 0d && rtp.payload[-2:] == 57:0d && rtp.payload[0,3] == f0:0d
rtp.payload[0] & 0x80 && rtp.payload[0] & 0x30 == 0x30 && ip.src[0] == c0 && rtp.payload[1] > 3b
rtp.seq & 4 && rtp.seq & 0xff == 5 && (rtp.seq & 1) == 1 && !(rtp.seq & 2) && rtp.seq bitwise_and 1
rtp.seq % 256 == 5 && rtp.seq + 1 == 262 && rtp.seq - 1 == 260 && rtp.seq / 2 == 130 && rtp.seq == 1 + 2 * 130 && {rtp.seq - 1} * 2 == 520
frame contains "hello" && frame matches "HELLO\xff$" && frame ~ r"\x01h" && frame[2:5] == "hello"
rtp.name == "Alice \"A\" 42" && rtp.name contains "ice" && rtp.name matches "^alice.*\d+$" && rtp.name > "A" && rtp.name[0:2] == "Al"
len(rtp.payload) == 4 && count(amr.ft) == 3 && count(rtp.absent) == 0 && count(amr.toc) == 1 && count(ip.addr) == 4
upper(rtp.name) contains "ALICE" && lower(rtp.name) contains "alice" && string(rtp.seq) matches "^26" && string(ip.src) == "10.0.0.1"
max(amr.ft) == 3 && min(amr.ft, rtp.seq) == 1 && max(rtp.seq, 300) == 300
frame.time_delta == 0.02 && frame.time_delta > 1e-3 && frame.time_delta < 1 && frame.time_delta * 2 == .04 && frame.time_delta + 1 == 1.02
frame.time_epoch == 1798148837.328413001 && frame.time_epoch > 1798148837.328413
our.profile == rtp && our.profile != nb-sip && our.profile in {rtp, nb-sip} && our.grade >= warning && our.grade < "error"
ip.src != ip.dst && rtp.seq > amr.ft`

const failing = `
rtp.absent
rtp.absent != 1
all rtp.absent not in {1}
frame.time > "Apr 1, 2025 00:00:00"
frame.time == "2025-03-03 09:00:00"
all rtp.absent > 0
rtp.marker == 1
rtp.seq != 261
amr.ft != 1
amr.ft === 1
amr.ft != "Reserved"
all amr.ft > 1
amr.ft not in {3}
ip.addr != 10.0.0.1
ip.addr == 192.0.3.0/24
ip.src#1 == 192.0.2.1
(rtp || rtp.absent) && rtp.absent
rtp xor rtp
!rtp || rtp.absent
rtp.seq in {262..300, 1}
rtp.seq & 2
rtp.seq / 0 == 0
rtp.seq % {rtp.seq - 261} == 0
rtp.payload[0] & 0x0f
rtp.payload[4] == 00
rtp.payload[3:2]
rtp.payload[-5]
rtp.payload == f0:3c
rtp.name contains "alice"
frame matches "^hello"
frame.time_epoch == 1798148837.328413
count(rtp.absent)
our.grade > warning`

func lines(text string) []string { return strings.Split(strings.TrimSpace(text), "\n") }

func mustCompile(t testing.TB, text string) *Filter {
	t.Helper()
	f, err := Compile(text, fields)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func TestLanguage(t *testing.T) {
	for want, list := range map[bool][]string{true: append(lines(matching), "", " \n"), false: lines(failing)} {
		for _, text := range list {
			f := mustCompile(t, text)
			// The fields that it names must be all that it needs.
			var named field.Set
			named.Add(f.Fields()...)
			pruned := &field.Tree{Nodes: slices.DeleteFunc(slices.Clone(packet.Nodes), func(n field.Node) bool { return !named.Has(n.Field) })}
			for _, tree := range []*field.Tree{packet, pruned} {
				if got := len(f.Match(tree, 1)) == 1; got != want {
					t.Errorf("%s is %v on %d nodes", text, got, len(tree.Nodes))
				}
			}
		}
	}
}

func TestEachPDUIsJudgedAloneWithItsHeaders(t *testing.T) {
	mux := &field.Tree{Nodes: []field.Node{
		address(src, "10.0.0.1"), number(1, seq, 1), number(1, marker, 1), number(3, seq, 2), number(3, marker, 0),
	}}
	for text, want := range map[string][]int{
		"rtp.seq == 2 && rtp.marker == 1":    nil,
		"rtp.seq == 2 && ip.src == 10.0.0.1": {2},
		"rtp.seq != 1":                       {2},
		"!rtp.seq":                           {1},
		"ip.src":                             {0, 1, 2},
	} {
		if got := mustCompile(t, text).Match(mux, 3); !slices.Equal(got, want) {
			t.Errorf("%s matches %v, want %v", text, got, want)
		}
	}
}

var wrong = []struct{ text, at, reason string }{
	{"rtp.markr == 1", "rtp.markr", "did you mean rtp.marker?"},
	{"rtp && marker", "marker", "did you mean rtp.marker?"},
	{"rtp.seq == rtp.sqe", "rtp.sqe", "did you mean rtp.seq?"},
	{"rtp.nmae == rtp.name", "rtp.nmae", "did you mean rtp.name?"},
	{"zzzzzzzzzzzz", "zzzzzzzzzzzz", "uplens fields"},
	{"rtp.seq = 1", "=", "did you mean ==?"},
	{"rtp.seq ==", "", "ends too early"},
	{"rtp &&", "", "ends too early"},
	{"rtp rtp.seq", "rtp.seq", "unexpected"},
	{"(rtp", "(", "never closed"},
	{"rtp)", ")", "unexpected"},
	{"rtp.seq in {1, 2", "{", "never closed"},
	{"rtp.seq in {}", "}", "unexpected"},
	{"rtp.seq in 1", "1", "a set in braces"},
	{"rtp.payload[1", "[", "never closed"},
	{`rtp.name == "é`, `"é`, "never closed"},
	{"rtp.name == 'ab'", "'ab'", "double quotes"},
	{"rtp.seq == 65536", "65536", "0 to 65535"},
	{"rtp.seq == -1", "-1", "0 to 65535"},
	{"rtp.seq == 1.5", "1.5", "not a whole number"},
	{"rtp.marker == 2", "2", "0 to 1"},
	{`amr.ft == "fats"`, `"fats"`, `did you mean "fast"?`},
	{`amr.ft > "Reserved"`, `"Reserved"`, "several values"},
	{"our.profile == nbsip", "nbsip", `did you mean "nb-sip"?`},
	{"ip.src == 10.0.0", "10.0.0", "not an IPv4 address"},
	{"ip.src == ::1", "::1", "not an IPv4 address"},
	{"ip.src == 10.0.0.0/33", "10.0.0.0/33", "not an IPv4 address"},
	{"eth.src == 00:01", "00:01", "not a MAC address"},
	{"rtp.payload == 0x123", "0x123", "neither octets"},
	{"ip.src == rtp.seq", "ip.src == rtp.seq", "do not go together"},
	{"rtp.seq[0] == 1", "rtp.seq", "cannot be sliced"},
	{"rtp.payload[2:0] == 00", "[2:0]", "no range"},
	{"rtp.payload[3-1] == 00", "[3-1]", "no range"},
	{`rtp.name matches "("`, `"("`, "missing closing )"},
	{"rtp.name matches rtp", "rtp", "in double quotes"},
	{`rtp.seq contains "1"`, "rtp.seq", "is a number"},
	{"amr.toc == 1", "amr.toc", "has no value"},
	{"1 == 1", "1", "a field is needed"},
	{"(rtp && ip) == 1", "rtp && ip", "is a test"},
	{"all rtp", "all", "in front of a comparison"},
	{"size(rtp.payload) > 1", "size", "unknown function"},
	{"len(rtp.seq) > 1", "len(rtp.seq)", "len takes"},
	{"rtp.name + 1 == 2", "+", "does not apply"},
	{"rtp § 1", "§", "unexpected"},
}

func TestErrorsGiveThePlace(t *testing.T) {
	for _, c := range wrong {
		_, err := Compile(c.text, fields)
		e, ok := errors.AsType[*Error](err)
		if !ok || c.text[e.Start:e.End] != c.at || !strings.Contains(e.Reason, c.reason) {
			t.Errorf("%s: got %#v, want %q at %q", c.text, err, c.reason, c.at)
		}
	}
	_, err := Compile("rtp.name == \"é\x1b\" && nope", fields)
	e, _ := errors.AsType[*Error](err)
	if want := "rtp.name == \"é\\x1b\" && nope\n                       ^^^^"; e.Column() != 21 || e.Picture() != want {
		t.Errorf("column %d of\n%s", e.Column(), e.Picture())
	}
}

func TestLimits(t *testing.T) {
	nest := func(open, closing string, n int) string {
		return strings.Repeat(open, n) + "rtp.seq" + strings.Repeat(closing, n)
	}
	for _, pair := range [][2]string{{"(", ")"}, {"!", ""}, {"- ", ""}, {"abs(", ")"}} {
		mustCompile(t, nest(pair[0], pair[1], MaxDepth))
		if _, err := Compile(nest(pair[0], pair[1], 10_000), fields); err == nil || !strings.Contains(err.Error(), "nested deeper") {
			t.Errorf("%s: %v", pair[0], err)
		}
	}
	long := strings.Repeat("rtp&&", MaxLength/5-1) + "rtp"
	if len(mustCompile(t, long).Match(packet, 1)) != 1 {
		t.Error("a long filter does not match")
	}
	if _, err := Compile(long+"&&rtp.seq", fields); err == nil || !strings.Contains(err.Error(), "longer than") {
		t.Errorf("past the length: %v", err)
	}
	// Three values to the power of 1000 must not be worked out.
	if f := mustCompile(t, strings.Repeat("amr.ft * ", 1000)+"1 == 1"); len(f.Match(packet, 1)) != 1 || cap(f.stack) > 16*maxValues {
		t.Errorf("the product took %d values", cap(f.stack))
	}
}

func TestMatchDoesNotAllocate(t *testing.T) {
	f := mustCompile(t, `ip.addr == 192.0.2.0/24 && rtp.seq in {1..300} && rtp.payload[0] & 0x80 && rtp.name contains "A"`)
	if n := testing.AllocsPerRun(10, func() { f.Match(packet, 1) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestComplete(t *testing.T) {
	for typed, want := range map[string]string{
		"":                          "frame|ip|rtp",
		"rtp.m":                     "rtp.marker",
		"rtp && (ip.":               "rtp && (ip.addr|rtp && (ip.dst|rtp && (ip.src",
		"mark":                      "rtp.marker",
		"amr.ft == ":                `amr.ft == "slow"|amr.ft == "fast"|amr.ft == "Reserved"`,
		`amr.ft != "f`:              `amr.ft != "fast"`,
		`our.grade not in {info, w`: `our.grade not in {info, "warning"`,
		"our.profile == n":          `our.profile == "nb-sip"`,
		"amr.ft == 1 and rtp.s":     "amr.ft == 1 and rtp.seq",
		"rtp.seq == 1":              "",
	} {
		start, list := Complete(typed, fields)
		var got []string
		for _, s := range list {
			got = append(got, typed[:start]+s.Text)
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%q gives %q, want %q", typed, got, want)
		}
	}
}

func FuzzFilter(f *testing.F) {
	for _, text := range append(lines(matching), lines(failing)...) {
		f.Add(text)
	}
	for _, c := range wrong {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if start, _ := Complete(text, fields); start < 0 || start > len(text) {
			t.Fatalf("completion starts at %d", start)
		}
		compiled, err := Compile(text, fields)
		if e, ok := errors.AsType[*Error](err); ok {
			if e.Column() < 1 || strings.Count(e.Picture(), "\n") != 1 {
				t.Fatalf("column %d of %q", e.Column(), e.Picture())
			}
			return
		}
		matches := len(compiled.Match(packet, 1))
		if opposite, err := Compile("!("+text+")", fields); err == nil && len(opposite.Match(packet, 1)) == matches {
			t.Fatal("a filter and its negation agree")
		}
	})
}
