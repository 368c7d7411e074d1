package signal

import (
	"encoding/hex"
	"strings"
	"testing"
)

const controller, mediaGateway = "8:2944", "9:2944"

const h248Add = `MEGACO/1 [10.0.0.8]:2944
Transaction = 10 { ; both sides at once
  Context = $ {
    Add = ip/1/$ { Media { Stream = 1 {
      LocalControl { Mode = SendReceive, nt/jit=40 },
      Local {
        v=0
        c=IN IP4 $
        m=audio $ RTP/AVP 97
        a=rtpmap:97 AMR/8000
        a=fmtp:97 mode-set=0,2
      },
      Remote {
        v=0
        c=IN IP4 10.0.0.1
        m=audio 4000 RTP/AVP 97
        a=rtpmap:97 AMR/8000
      } } },
      Events = 2 { g/cause, dd/ce { DigitMap = { (0|[1-7]xxx) } } } },
    Add = $ { Media { LocalControl { Mode = ReceiveOnly }, Local {
v=0
c=IN IP4 $
m=audio $ RTP/AVP 8
} } } } }`

const h248Added = "!/1 [10.0.0.9]:2944 P=10{C=77{A=ip/1/5{M{ST=1{L{v=0\nc=IN IP4 10.0.0.9\nm=audio 7000 RTP/AVP 97\n}}}}," +
	"A=RTP/6{M{L{\nv=0\nc=IN IP4 10.0.0.9\nm=audio 7002 RTP/AVP 8\n}}}}}"

func (n *network) toGateway(transactions string) {
	n.Helper()
	n.udp(controller, mediaGateway, "!/2 <mgc.example.com> "+transactions)
}

func (n *network) fromGateway(transactions string) {
	n.Helper()
	n.udp(mediaGateway, controller, "!/2 [10.0.0.9] "+transactions)
}

var h248Bridge = []string{
	"1:4000<9:7000 97=amr-be[0,2]", "2:5000<9:7002 8=pcma",
	"9:7000<1:4000 97=amr-be[0,2] core transcodes", "9:7002<2:5000 8=pcma core transcodes",
}

func h248Call(t testing.TB) *network {
	t.Helper()
	n := newNetwork(t)
	n.udp(controller, mediaGateway, h248Add)
	n.udp(mediaGateway, controller, h248Added)
	n.toGateway("t=11{c=77{mf=rtp/6{m{o{mo=sr},r{" + audio("2:5000", "8") + "}}}}}")
	n.fromGateway("K{10} P=11{C=77{MF=rtp/6}}")
	n.wantRungs("Add, Add; Reply; Modify +answered; Reply")
	n.wantMedia(h248Bridge...)
	n.wantCounters(Counters{})
	return n
}

func TestH248Subtract(t *testing.T) {
	for request, want := range map[string]string{
		"T=12{C=77{S=ip/1/5{AT{}},O-S=rtp/6}}":       "Subtract, Subtract +released",
		"T=12{C=77{W-S=*}}":                          "Subtract +released",
		"T=12{C=*{S=*}}":                             "Subtract +released",
		"T=12{C=*{S=rtp/6}} T=13{C=77{S=ip/1/5}}":    "Subtract; Subtract +released",
		"T=12{C=78{S=*}}":                            "",
		"T=12{C=-{SC=ROOT{SV{MT=RS,RE=\"901 }\"}}}}": "",
	} {
		n := h248Call(t)
		n.toGateway(request)
		n.wantRungs(want)
		n.wantCounters(Counters{})
	}
}

func TestH248ErrorUndoesTheCommand(t *testing.T) {
	n := h248Call(t)
	n.toGateway("T=12{C=77{MF=rtp/6{M{R{" + audio("3:6000", "8") + "}}}}}")
	n.fromGateway(`P=12{C=77{MF=rtp/6{ER=515{"Unsupported media type"}}}}`)
	n.wantMedia(h248Bridge...)
	n.toGateway("T=13{C=${A=${M{R{" + audio("3:6000", "8") + "}}}}}")
	n.fromGateway("P=13{ER=510{}}")
	n.wantMedia(h248Bridge...)
	n.wantRungs("Modify; Error 515; #2 Add; #2 Error 510 +released")
}

func TestH248Move(t *testing.T) {
	n := h248Call(t)
	n.toGateway("T=12{C=${MV=rtp/6,A=tdm/1/3}}")
	n.fromGateway("P=12{C=78{MV=rtp/6,A=tdm/1/3}}")
	n.wantRungs("Move; #2 Move, Add +answered; #2 Reply")
	n.wantMedia("1:4000<9:7000 97=amr-be[0,2] deaf", "2:5000<9:7002 8=pcma", "9:7000<1:4000 97=amr-be[0,2] core silent", "9:7002<2:5000 8=pcma core")
}

func TestH248OverTPKTAndSCTP(t *testing.T) {
	tpkt := func(s string) string { return "\x03\x00" + be16(4+len(s)) + s }
	overTCP, overSCTP := newNetwork(t), newNetwork(t)
	overTCP.stream(controller, mediaGateway, tpkt(h248Add)[:100])
	overTCP.stream(controller, mediaGateway, tpkt(h248Add)[100:])
	overTCP.stream(mediaGateway, controller, tpkt(h248Added))
	overSCTP.association(controller, mediaGateway, 7, h248Add)
	overSCTP.association(mediaGateway, controller, 7, h248Added)
	for _, n := range []*network{overTCP, overSCTP} {
		n.wantRungs("Add, Add; Reply")
		n.wantMedia("1:4000<9:7000 97=amr-be[0,2] deaf", "9:7000<1:4000 97=amr-be[0,2] core silent", "9:7002<? 8=pcma core silent")
	}
}

func TestDamagedH248KeepsTheWholeTransactions(t *testing.T) {
	n := h248Call(t)
	n.toGateway("T=12{C=77{S=*}} T=13{C=${A=${M{L{v=0")
	n.wantRungs("Subtract +released")
	n.wantCounters(Counters{Damaged: 2})
}

// bctp is an IPBCP message after its tunnelling header (Q.1970, Q.1990).
func bctp(kind, endpoint string) string {
	return "\x20\x20" + strings.Replace(audio(endpoint, iuUP), "m=", lines("a=ipbcp:1 "+kind)+"m=", 1)
}

func TestIPBCPInH248(t *testing.T) {
	n := newNetwork(t)
	n.toGateway("T=1{C=5{A=nb/1{M{O{MO=SR}},E=1{bt/tind}},A=tdm/1}}")
	n.fromGateway("T=900{C=5{N=nb/1{OE=1{bt/tind{bit=" + hex.EncodeToString([]byte(bctp("Request", "9:7000"))) + "}}}}}")
	n.toGateway("T=2{C=5{MF=nb/1{SG{bt/bit{bit=" + hex.EncodeToString([]byte(bctp("Accepted", "2:5000"))) + "}}}}}")
	n.wantRungs("Add, Add; Notify; Modify +answered")
	n.wantMedia("2:5000<9:7000 96=iuup-amr? nb", "9:7000<2:5000 96=iuup-amr? nb core")
}

// biccAPM has an Application Transport parameter with one Bearer Control Information element (Q.765.5).
func biccAPM(cic int, tunnelled string) string {
	element := "\x08" + octet((len(tunnelled)+1)&0x7f) + octet(0x80|(len(tunnelled)+1)>>7) + "\x83" + tunnelled
	return octet(cic) + "\x00\x00\x00\x41\x01\x78" + lv("\x85\x81\xc0\x00\x00"+element) + "\x00"
}

var nbBearerBothWays = []string{"1:4000<2:5000 96=iuup-amr? nb core", "2:5000<1:4000 96=iuup-amr? nb core"}

func biccCall(t testing.TB) *network {
	t.Helper()
	n := newNetwork(t)
	n.association("8:2905", "9:2905", 3, m3uaData(1, 2, 13, biccAPM(7, bctp("Request", "1:4000"))), m3uaData(1, 2, 13, biccAPM(8, bctp("Request", "1:4002"))))
	n.association("9:2905", "8:2905", 3, m3uaData(2, 1, 13, biccAPM(8, bctp("Rejected", "1:4002"))))
	n.association("9:2905", "8:2905", 3, m3uaData(2, 1, 13, biccAPM(7, bctp("Accepted", "2:5000"))))
	n.association("9:2905", "8:2905", 3, m3uaData(2, 1, 13, unhex("07000000 09 00")))
	n.wantMedia(nbBearerBothWays...)
	n.association("8:2905", "9:2905", 3, m3uaData(1, 2, 13, unhex("07000000 0c 02 00 02 8090")))
	return n
}

func TestIPBCPInBICC(t *testing.T) {
	biccCall(t).wantRungs("Request; #2 Request; #2 Rejected +released; Accepted; ANM +answered; REL +released")
}

func TestIPBCPWithoutCallIdentity(t *testing.T) {
	n := newNetwork(t)
	n.association("9:2945", "8:2945", 7, "\x30\x81\x90\x04\x7f"+bctp("Request", "1:4000")+"\x81\x01")
	n.association("8:2945", "9:2945", 7, "\x30\x81\x90\x04\x7f"+bctp("Accepted", "2:5000"))
	n.wantMedia(nbBearerBothWays...)
	// With two outstanding, the reply could be to either.
	n.udp("9:2945", "8:2945", bctp("Request", "1:4002"))
	n.udp("9:2945", "8:2945", bctp("Request", "1:4004"))
	n.udp("8:2945", "9:2945", bctp("Accepted", "2:5002"))
	n.wantRungs("Request; Accepted; #2 Request; #3 Request; #4 Accepted")
}

func TestH248ErrorUndoesTheLaterActions(t *testing.T) {
	for _, first := range []string{"C=77{MF=ip/1/5", "C=-{MF=tdm/1"} {
		n := h248Call(t)
		n.toGateway("T=12{" + first + "},C=77{MF=rtp/6{M{R{" + audio("3:6000", "8") + "}}}}}")
		n.fromGateway("P=12{" + first + "{ER=515{}}}}")
		n.wantMedia(h248Bridge...)
		if got := n.all[len(n.all)-1].Label; got != "Error 515" {
			t.Errorf("%s: the last rung is %q", first, got)
		}
	}
}

func TestH248ErrorUndoesTheLastActionFirst(t *testing.T) {
	n := h248Call(t)
	n.toGateway("T=12{C=77{MF=rtp/6{M{R{" + audio("3:6000", "8") + "}}}},C=77{MF=rtp/6{M{O{MO=SO}}}}}")
	n.fromGateway("P=12{ER=510{}}")
	n.wantMedia(h248Bridge...)
}
