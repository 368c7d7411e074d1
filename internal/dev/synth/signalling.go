package synth

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"uplens/internal/dev/wrap"
)

// Signalling is what sets a leg up and releases it.
type Signalling uint8

// The protocols, all over UDP.
const (
	NoSignalling Signalling = iota
	SIP                     // A invites B
	SIPI                    // the same, with ISUP in the INVITE and the SDP of a 3GPP core
	MGCP                    // a call agent connects the gateway B to the far end
	IMS                     // SIP with the header of an IMS terminal
)

func lines(format string, args ...any) string {
	return strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", "\r\n")
}

func (l *Leg) encoding() string {
	if l.Format.Encoding() == "" {
		return "opus/48000/2"
	}
	return fmt.Sprint(l.Format.Encoding(), "/", 50*l.ticks(), when(l.Format.PackedAMR(), "/1"))
}

func when(set bool, s string) string {
	if set {
		return s
	}
	return ""
}

func (l *Leg) amrFmtp() string {
	options := when(l.Format.OctetAligned(), "octet-align=1;") + when(!l.Format.OctetAligned(), "octet-align=0;") +
		when(l.CRC, "crc=1;") + when(l.RobustSorting, "robust-sorting=1;") + when(l.Interleaving, fmt.Sprintf("interleaving=%d;", l.FramesPerPacket))
	return fmt.Sprintf("%smode-set=%v;mode-change-period=2;mode-change-neighbor=1", options, l.Modes)
}

// sdp describes what one end receives.
func (l *Leg) sdp(end netip.AddrPort) string {
	pt, clock := l.PayloadType, 50*l.ticks()
	types, attributes := fmt.Sprint(pt), lines("a=rtpmap:%d %s\n", pt, l.encoding())
	if fmtp := voices[l.Format.Codec()].fmtp; fmtp != nil && !l.Format.IuFramed() && fmtp(l) != "" {
		attributes += lines("a=fmtp:%d %s\n", pt, fmtp(l))
	}
	if l.Redundancy > 1 {
		types = fmt.Sprint(redType, " ", types)
		attributes += lines("a=rtpmap:%d red/%d\na=fmtp:%[1]d %[3]d%s\n", redType, clock, pt, strings.Repeat(fmt.Sprint("/", pt), l.Redundancy-1))
	}
	if l.Keys != "" || strings.Contains(l.Script+l.Back, "d") {
		types += fmt.Sprint(" ", eventType)
		attributes += lines("a=rtpmap:%d telephone-event/%d\na=fmtp:%[1]d 0-15\n", eventType, clock)
	}
	address := "IN IP4 " + end.Addr().String()
	if end.Addr().Is6() {
		address = "IN IP6 " + end.Addr().String()
	}
	ptime := 20 * l.FramesPerPacket
	if l.PCM5ms {
		ptime = 5
	}
	return lines("v=0\no=- %d 1 %s\ns=-\nc=%[2]s\nt=0 0\nm=audio %d RTP/AVP %s\n", l.Index+1, address, end.Port(), types) +
		attributes + when(l.Signalling == SIPI, "a=3gOoBTC\r\n") + lines("a=ptime:%d\na=maxptime:%[1]d\n", ptime)
}

// dialogue collects the messages between two ends, a millisecond apart.
type dialogue struct {
	client, server netip.AddrPort
	at             time.Duration
	packets        Packets
}

func (d *dialogue) request(head, body string) { d.add(d.client, d.server, head, body) }

func (d *dialogue) respond(head, body string) { d.add(d.server, d.client, head, body) }

func (d *dialogue) add(src, dst netip.AddrPort, head, body string) {
	d.packets = append(d.packets, &Packet{Time: d.at, Flow: wrap.Flow{Src: src, Dst: dst}, Message: &Message{head, body}})
	d.at += time.Millisecond
}

// isupIAM is an Initial Address Message (Q.763) for the number 5550100, from its type on.
const isupIAM = "\x01\x00\x20\x01\x0a\x00\x02\x00\x06\x83\x10\x55\x05\x01\x00"

// assertedIdentity gives the IMSI in the form of TS 23.003 §13.4B, for an MNC of two digits.
func (l *Leg) assertedIdentity() string {
	if l.IMSI == "" {
		return ""
	}
	return lines("P-Asserted-Identity: <sip:%s@ims.mnc0%s.mcc%s.3gppnetwork.org>\n", l.IMSI, l.IMSI[3:5], l.IMSI[:3])
}

// sip sets up the nth leg of a call, and releases it at the end.
func (l *Leg) sip(nth int, end time.Duration) Packets {
	d := dialogue{client: netip.AddrPortFrom(l.A.Addr(), 5060), server: netip.AddrPortFrom(l.B.Addr(), 5060), at: l.Start + time.Duration(nth)*10*time.Millisecond}
	id := fmt.Sprintf("%x-%d-%d", l.Seed, l.Index, nth)
	from, to := cmp.Or(l.From, "a"), cmp.Or(l.To, "b")
	headers := func(transaction, sequence int, method string, answered bool) string {
		return lines("Via: SIP/2.0/UDP %v;branch=z9hG4bK%s-%d\nFrom: <sip:%[8]s@%[1]v>;tag=a%[2]s\nTo: <sip:%[9]s@%[4]v>%[5]s\nCall-ID: %[2]s@example.net\nCSeq: %[6]d %s\n",
			d.client, id, transaction, d.server, when(answered, ";tag=b"+id), sequence, method, from, to)
	}
	start := func(method string) string {
		return lines("%s sip:%s@%v SIP/2.0\nMax-Forwards: 70\n", method, to, d.server)
	}
	offer, kind := l.sdp(l.A), "application/sdp"
	if l.Signalling == SIPI {
		offer = lines("--part\nContent-Type: %s\n\n", kind) + offer +
			lines("\n--part\nContent-Type: application/ISUP;version=itu-t92+\n\n") + isupIAM + lines("\n--part--\n")
		kind = "multipart/mixed;boundary=part"
	}
	d.request(start("INVITE")+headers(1, 1, "INVITE", false)+l.assertedIdentity()+when(l.Signalling == IMS, "P-Access-Network-Info: 3GPP-E-UTRAN-FDD\r\n")+lines("Contact: <sip:a@%v>\nContent-Type: %s\n", d.client, kind), offer)
	d.respond("SIP/2.0 180 Ringing\r\n"+headers(1, 1, "INVITE", true), "")
	d.respond("SIP/2.0 200 OK\r\n"+headers(1, 1, "INVITE", true)+lines("Contact: <sip:b@%v>\nContent-Type: application/sdp\n", d.server), l.sdp(l.B))
	d.request(start("ACK")+headers(2, 1, "ACK", true), "")
	d.at = end
	d.request(start("BYE")+headers(3, 2, "BYE", true), "")
	d.respond("SIP/2.0 200 OK\r\n"+headers(3, 2, "BYE", true), "")
	return d.packets
}

// mgcp makes the nth connection of an endpoint, and deletes it at the end.
func (l *Leg) mgcp(nth int, end time.Duration) Packets {
	local, remote := l.B, l.A
	if nth > 0 { // the gateway is the first end of its second leg
		local, remote = remote, local
	}
	agent := l.endpoint(hostAgent, 0).Addr()
	if local.Addr().Is6() {
		agent = netip.MustParseAddr("2001:db8::ca")
	}
	d := dialogue{client: netip.AddrPortFrom(agent, 2727), server: netip.AddrPortFrom(local.Addr(), 2427), at: l.Start + time.Duration(nth)*10*time.Millisecond}
	id := 4*l.Index + 2*nth + 1
	command := func(verb string, transaction int) string {
		return lines("%s %d rtpbridge/%d@mgw MGCP 1.0\nC: %[3]x\n", verb, transaction, l.Index+1)
	}
	d.request(command("CRCX", id)+"M: sendrecv\r\n", l.sdp(remote))
	d.respond(lines("200 %d OK\nI: %[1]X\n", id), l.sdp(local))
	d.at = end
	d.request(command("DLCX", id+1)+lines("I: %X\n", id), "")
	d.respond(lines("250 %d OK\n", id+1), "")
	return d.packets
}
