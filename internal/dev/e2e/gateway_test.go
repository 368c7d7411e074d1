package e2e

import (
	"net"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/gopacket"

	"uplens/dissect"
	"uplens/internal/dev/netnstest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

const rtpHeaderLen = 12

// speech stands for a frame by its last octets, which Iu UP and octet-aligned AMR have in common.
type speech [8]byte

func speechOf(packet []byte) speech { return speech(packet[len(packet)-len(speech{}):]) }

// peer is an RNC or an AMR terminal. It keeps its own count, against which the report is held.
type peer struct {
	at, gateway netip.AddrPort
	conn        *net.UDPConn
	packets     synth.Packets
	isBad       func(payload []byte) bool

	sent, received map[speech]time.Time
	bad            uint64
}

func (p *peer) send(packet *synth.Packet) error {
	b := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{}, packet.RTP, gopacket.Payload(packet.PayloadBytes())); err != nil {
		return err
	}
	if packet.Letter != 0 {
		p.sent[speechOf(b.Bytes())] = time.Now()
	}
	_, err := p.conn.WriteToUDPAddrPort(b.Bytes(), p.gateway)
	return err
}

// read returns the next RTP payload, past the gateway's keep-alives.
func (p *peer) read() ([]byte, error) {
	if err := p.conn.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return nil, err
	}
	for packet := make([]byte, 2048); ; {
		if n, err := p.conn.Read(packet); err != nil {
			return nil, err
		} else if n > rtpHeaderLen {
			return packet[rtpHeaderLen:n], nil
		}
	}
}

func (p *peer) talk(t *testing.T) {
	frames, began := p.packets.Speech(), time.Now()
	for _, packet := range frames {
		time.Sleep(packet.Time - frames[0].Time - time.Since(began))
		if err := p.send(packet); err != nil {
			t.Error(err)
		}
	}
}

// hear receives until the other's last frame has come.
func (p *peer) hear(t *testing.T, last speech) {
	for p.received[last].IsZero() {
		payload, err := p.read()
		if err != nil {
			t.Error(err)
			return
		}
		if len(payload) > len(speech{}) {
			if p.received[speechOf(payload)] = time.Now(); p.isBad(payload) {
				p.bad++
			}
		}
	}
}

func newPeer(t *testing.T, ns *netnstest.Namespace, address string, leg synth.Leg, isBad func([]byte) bool) *peer {
	leg.Script, leg.OneWay = "2222 4444"+strings.Repeat("7", 30)+"4444 2222 000000 2222 4444"+strings.Repeat("7", 20), true
	p := &peer{at: netip.MustParseAddrPort(address), packets: synth.New(leg).AB, isBad: isBad, sent: map[speech]time.Time{}, received: map[speech]time.Time{}}
	p.conn = listen(t, ns, p.at)
	return p
}

// driveCall takes an Iu-to-AMR call through the gateway, from CRCX to DLCX.
func driveCall(t *testing.T, agent *callAgent, rnc, terminal *peer) {
	var iu, amr string
	iu, rnc.gateway = agent.connect(rnc.at, rnc.packets[0].PayloadType, "VND.3GPP.IUFP/16000", "")
	must(t, rnc.send(rnc.packets.Control()[0]))
	answer, err := rnc.read() // osmo-mgw 1.10 aborts on AMR that comes before this
	must(t, err)
	if pdu := new(layers.IuUP); pdu.DecodeFromBytes(answer, nil) != nil || pdu.Control.AckNack != layers.ACK {
		t.Fatalf("the Initialisation was answered with %x", answer)
	}
	amr, terminal.gateway = agent.connect(terminal.at, 112, "AMR/8000/1", "a=fmtp:112 octet-align=1;mode-set=0,2,4,7\n")
	var media sync.WaitGroup
	for from, to := range map[*peer]*peer{rnc: terminal, terminal: rnc} {
		last := speechOf(from.packets[len(from.packets)-1].PayloadBytes())
		media.Go(func() { from.talk(t) })
		media.Go(func() { to.hear(t, last) })
	}
	if media.Wait(); t.Failed() {
		t.FailNow()
	}
	agent.command("DLCX", "I: "+iu+"\n")
	agent.command("DLCX", "I: "+amr+"\n")
}

// The report must say what the two ends saw, so the test holds for a gateway with or without faults.
func TestLiveCallThroughOsmoMGW(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("osmo-mgw"); err != nil {
		t.Skip("osmo-mgw is not installed")
	}
	unlessStalled(t, func(int) (stall time.Duration) {
		ns := netnstest.New(t)
		agent := startMGW(t, ns)
		rnc := newPeer(t, ns, "127.0.0.10:40000", synth.Leg{Format: dissect.IuUPAMR, Seed: 1}, func(b []byte) bool { return b[1]>>6 != 0 })
		terminal := newPeer(t, ns, "127.0.0.20:50000", synth.Leg{Format: dissect.AMROA, Seed: 2, PayloadType: 112}, func(b []byte) bool { return b[1]&4 == 0 })
		c := newChecker(t, "-i", "any")
		ns.Start(c.Cmd)
		ns.AwaitCapture()
		driveCall(t, agent, rnc, terminal)
		r := c.interrupt(t)

		directions := map[*peer]*peer{rnc: terminal, terminal: rnc}
		for from, to := range directions {
			for frame, at := range to.received {
				if sent, intact := from.sent[frame]; intact {
					stall = max(stall, at.Sub(sent))
				}
			}
		}
		if stall > maxStall {
			return stall
		}
		if len(r.Calls) != 1 || !r.Calls[0].Released || len(r.Calls[0].Streams) != len(r.Streams) {
			t.Errorf("want one released call with all the streams")
		}
		for from, to := range directions {
			checkDirection(t, r, from, to)
		}
		if t.Failed() || testing.Verbose() {
			t.Log(verdict(r))
		}
		return stall
	})
}

func checkDirection(t *testing.T, r *report.Report, from, to *peer) {
	t.Helper()
	i := slices.IndexFunc(r.Gateways, func(g *report.Gateway) bool { return r.Stream(g.In).Src == from.at && r.Stream(g.Out).Dst == to.at })
	if i < 0 {
		t.Errorf("no pair of streams leads from %v to %v", from.at, to.at)
		return
	}
	g, sent, received := r.Gateways[i], uint64(len(from.sent)), uint64(len(to.received))
	if g.Frames != sent || g.Dropped != sent-received || g.MarkedBad != to.bad {
		t.Errorf("%v sent %d frames, and %d arrived, %d of them marked bad; the report says %+v", from.at, sent, received, to.bad, *g)
	}
	for rule, want := range map[report.RuleID]uint64{"gateway.frame-dropped": sent - received, "gateway.quality-mapping": to.bad} {
		var got uint64
		for _, f := range r.Findings {
			if f.Rule == rule && *f.Stream == g.Out {
				got += f.Count
			}
		}
		if got != want {
			t.Errorf("towards %v: %s counts %d, want %d", to.at, rule, got, want)
		}
	}
}
