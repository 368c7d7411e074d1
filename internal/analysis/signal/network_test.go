package signal

import (
	"encoding/hex"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// network feeds a Tracker, and keeps what a user of its messages would know.
type network struct {
	testing.TB
	*Tracker
	clock   capture.Time
	packets []unwrap.Datagram
	all     []Message
	rungs   []string
	media   map[netip.AddrPort]*Media
	tsn     uint32
	seq     map[flowKey]uint32
}

func newNetwork(tb testing.TB) *network {
	return &network{TB: tb, Tracker: NewTracker(), media: map[netip.AddrPort]*Media{}, seq: map[flowKey]uint32{}}
}

// at reads "1:5060" as 10.0.0.1:5060.
func at(short string) netip.AddrPort { return netip.MustParseAddrPort("10.0.0." + short) }

func short(a netip.AddrPort) string {
	if !a.IsValid() {
		return "?"
	}
	return strings.TrimPrefix(a.String(), "10.0.0.")
}

func unhex(s string) string {
	p, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return string(p)
}

func datagram(transport unwrap.Transport, from, to, payload string) unwrap.Datagram {
	return unwrap.Datagram{Transport: transport, Src: at(from), Dst: at(to), Payload: []byte(payload), Length: len(payload)}
}

// send feeds a packet twice, as a mirror port would: the copy must change nothing. The buffer is
// overwritten afterwards, as a reader's is.
func (n *network) send(d unwrap.Datagram) {
	n.Helper()
	n.packets = append(n.packets, d)
	n.clock += capture.Time(time.Millisecond)
	d.Payload = slices.Clone(d.Payload)
	messages, _ := n.Feed(uint64(len(n.packets)), n.clock, &d)
	for _, m := range messages {
		n.apply(m)
	}
	if again, _ := n.Feed(uint64(len(n.packets)), n.clock, &d); len(again) > 0 {
		n.Errorf("the copy of packet %d gave %q", len(n.packets), again[0].Label)
	}
	clear(d.Payload)
}

func (n *network) udp(from, to, payload string) {
	n.Helper()
	n.send(datagram(unwrap.UDP, from, to, payload))
}

func (n *network) tcpAt(from, to string, seq uint32, payload string) {
	n.Helper()
	d := datagram(unwrap.TCP, from, to, payload)
	d.TCPSeq, d.TCPFlags = seq, 0x18
	n.send(d)
}

func (n *network) stream(from, to, payload string) {
	n.Helper()
	key := flowKey{at(from), at(to)}
	n.tcpAt(from, to, n.seq[key], payload)
	n.seq[key] += uint32(len(payload))
}

// association sends whole messages in one SCTP packet.
func (n *network) association(from, to string, ppid uint32, messages ...string) {
	n.Helper()
	chunks := ""
	for _, m := range messages {
		n.tsn++
		chunks += dataChunk(3, n.tsn, ppid, m)
	}
	n.send(datagram(unwrap.SCTP, from, to, chunks))
}

func (n *network) apply(m Message) {
	rung := m.Label
	if m.Dialog != 1 {
		rung = fmt.Sprintf("#%d %s", m.Dialog, rung)
	}
	for _, e := range m.Withdrawn {
		if held := n.media[e]; held != nil && held.Dialog == m.Dialog {
			delete(n.media, e)
		}
	}
	for _, media := range m.Media {
		if media.Dialog != m.Dialog || media.Frame != m.Frame || !media.Endpoint.IsValid() {
			n.Errorf("%s issued %+v", rung, media)
		}
		n.media[media.Endpoint] = media
	}
	if m.Answered {
		rung += " +answered"
	}
	if m.Released {
		rung += " +released"
		maps.DeleteFunc(n.media, func(_ netip.AddrPort, media *Media) bool { return media.Dialog == m.Dialog })
	}
	n.all, n.rungs = append(n.all, m), append(n.rungs, rung)
}

// wait lets time pass, and returns the dialogs that were forgotten.
func (n *network) wait(d time.Duration) []DialogID {
	n.clock += capture.Time(d)
	return n.Expire(n.clock)
}

// wantRungs checks the messages since the last check.
func (n *network) wantRungs(want string) {
	n.Helper()
	if got := strings.Join(n.rungs, "; "); got != want {
		n.Errorf("ladder\n got %s\nwant %s", got, want)
	}
	n.rungs = nil
}

// wantMedia checks all the endpoints that are in force, in the order of their addresses.
func (n *network) wantMedia(want ...string) {
	n.Helper()
	var got []string
	for _, e := range slices.SortedFunc(maps.Keys(n.media), netip.AddrPort.Compare) {
		got = append(got, render(n.media[e]))
	}
	if !slices.Equal(got, want) {
		n.Errorf("media\n got %q\nwant %q", got, want)
	}
}

// wantCounters takes the damage of a packet and of its copy.
func (n *network) wantCounters(want Counters) {
	n.Helper()
	if got := n.Counters(); got != want {
		n.Errorf("counters: got %+v, want %+v", got, want)
	}
}

// render writes "endpoint<peer", then each payload, then whatever is not the default.
func render(m *Media) string {
	words := []string{short(m.Endpoint) + "<" + short(m.Peer)}
	note := func(set bool, word string) {
		if set {
			words = append(words, word)
		}
	}
	for _, p := range m.Payloads {
		words = append(words, renderPayload(p))
	}
	note(m.Profile != 0, m.Profile.String())
	note(m.Role == RoleCore, "core")
	note(m.Role == RoleRadio, "radio")
	note(!m.Sends, "silent")
	note(!m.Receives, "deaf")
	note(m.Encrypted, "srtp")
	note(m.Transcodes, "transcodes")
	note(m.MaxPtime != 0, m.MaxPtime.String())
	note(m.Redundancy != 0, fmt.Sprint("redundancy=", m.Redundancy))
	return strings.Join(words, " ")
}

func renderPayload(p Payload) string {
	s := fmt.Sprint(p.Type, "=", p.Params.Format)
	if p.AnyType {
		s = fmt.Sprint("*=", p.Params.Format)
	}
	if p.Params.Block != dissect.Unknown {
		s += "/" + p.Params.Block.String()
	}
	if p.Modes != 0 {
		s += "[" + p.Modes.String() + "]"
	}
	if p.CodecUnnamed {
		s += "?"
	}
	return s
}
