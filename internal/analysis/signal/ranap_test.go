package signal

import (
	"fmt"
	"testing"
)

// The fields of TS 25.413 §9.3.4, for aligned.
const (
	supportMode     = "0 0 0 1 0000000000000011"
	transparentMode = "0 0 0 0 0000000000000001"
	coreNSAP        = "0 10011111 x3500010a00000900000000000000000000000000 0 1 x1b580000"
	radioIPv4       = "0 00011111 x0a000001 0 1 x0fa00000"
	gtpTunnel       = "0 00011111 x0a000009 0 0 x00000001"
)

// rabParameters is a conversational RAB. Each argument has the sizes of one sub-flow's formats.
func rabParameters(subflows ...[]int) string {
	s := fmt.Sprintf("0 1101100 000 000 0 01 x2fa7 0 01 x2fa8 0 x00f4 %03b", len(subflows)-1)
	for _, sizes := range subflows {
		s += fmt.Sprintf(" 0 110 0 0110 010 0 0000 101 00 %06b", len(sizes)-1)
		for _, size := range sizes {
			s += fmt.Sprintf(" 0 100 x%04x", size)
		}
	}
	return s + " x0050 0 0 1111 0 1 0 0 0" // delay, retention priority, speech
}

var amrSubflows = [][]int{{81, 61, 55, 42, 39}, {103, 87, 63, 53, 0}, {60, 0, 0, 0, 0}}

func rabRequest(parameters, mode, transport string) string {
	item := aligned("0 111100 00000001 0110", parameters, mode, "0 0", transport)
	return perPDU(0, 0, protocolIE(54, "\x00\x00\x01"+protocolIE(53, item)+"\x40\x01\x00"))
}

func rabList(list, item int, fields string) string {
	return protocolIE(list, "\x00\x00\x01"+protocolIE(item, aligned(fields)))
}

var (
	amrRABRequest = rabRequest(rabParameters(amrSubflows...), supportMode, coreNSAP)
	rabResponse   = perPDU(0x60, 0, rabList(52, 51, "0 1100 00000001 "+radioIPv4))
	iuRelease     = perPDU(0, 1, protocolIE(4, aligned("0 010 0010")))
	initialUE     = perPDU(0, 19, protocolIE(3, "\x00"))
	iuBothWays    = []string{"1:4000<9:7000 *=iuup-amr[0,2,4,7] iu radio", "9:7000<1:4000 *=iuup-amr[0,2,4,7] iu core"}
)

func connectedRNC(t testing.TB) sccpLink {
	t.Helper()
	l := sccpLink{newNetwork(t), false}
	l.up(sccpRequest(1, 142, initialUE))
	l.down(sccpConfirm(1, 2, ""))
	return l
}

func rabOverM3UA(t testing.TB) *network {
	t.Helper()
	l := connectedRNC(t)
	l.down(sccpData(1, amrRABRequest))
	l.up(sccpData(2, rabResponse))
	l.wantMedia(iuBothWays...)
	l.down(sccpData(1, iuRelease))
	return l.network
}

func rabOverSUA(t testing.TB) *network {
	t.Helper()
	const rnc, msc = "7:14001", "8:14001"
	n := newNetwork(t)
	data := func(s string) string { return sigtranParameter(0x10b, s) }
	source := func(n uint32) string { return sigtranParameter(0x104, be32(n)) }
	destination := func(n uint32) string { return sigtranParameter(0x105, be32(n)) }
	address := sigtranParameter(0x103, "\x00\x02\x00\x01"+sigtranParameter(0x8003, be32(142)))
	n.association(rnc, msc, 4, sigtran(8, 1, source(1)+address+data(initialUE)))
	n.association(msc, rnc, 4, sigtran(8, 2, destination(1)+source(2)))
	n.association(msc, rnc, 4, sigtran(8, 8, destination(1)+data(amrRABRequest)))
	n.association(rnc, msc, 4, sigtran(8, 8, destination(2)+data(rabResponse)))
	n.wantMedia(iuBothWays...)
	n.association(msc, rnc, 4, sigtran(8, 8, destination(1)+data(iuRelease)))
	return n
}

func rua(procedure int, ranap string) string {
	return perPDU(0, procedure, protocolIE(7, "\x00"), protocolIE(3, "\x00\x00\x17"), protocolIE(4, openType(ranap)))
}

func rabOverRUA(t testing.TB) *network {
	t.Helper()
	const nodeB, hnbGateway = "7:40000", "8:29169"
	n := newNetwork(t)
	n.association(nodeB, hnbGateway, 19, rua(1, initialUE))
	n.association(hnbGateway, nodeB, 19, rua(2, amrRABRequest))
	n.association(nodeB, hnbGateway, 19, rua(2, rabResponse))
	n.wantMedia(iuBothWays...)
	n.association(hnbGateway, nodeB, 19, rua(2, iuRelease))
	return n
}

func TestRABAssignment(t *testing.T) {
	for _, call := range []func(testing.TB) *network{rabOverM3UA, rabOverSUA, rabOverRUA} {
		n := call(t)
		n.wantRungs("RAB Assignment Request; RAB Assignment Response +answered; Iu Release Command +released")
		n.wantCounters(Counters{})
	}
}

func TestKindsOfRAB(t *testing.T) {
	for want, request := range map[string]string{
		"9:7000<? *=iuup-amrwb[0,1,2] iu core": rabRequest(rabParameters([]int{40, 54, 64, 72}, []int{0, 78, 113, 181}), supportMode, coreNSAP),
		"9:7000<? *=iuup-transparent iu core":  rabRequest(rabParameters([]int{640}), transparentMode, coreNSAP),
		"9:7000<? *=iuup-amr? iu core":         rabRequest(rabParameters([]int{576}), supportMode, coreNSAP),
		"[2001:db8::9]:7000<? *=iuup-amr[7] iu core": rabRequest(rabParameters([]int{244}), supportMode,
			"0 10011111 x35000020010db800000000000000000000000900 0 1 x1b580000"),
	} {
		l := connectedRNC(t)
		l.down(sccpData(1, request))
		l.wantMedia(want)
		l.wantCounters(Counters{})
	}
}

func TestPacketRABIsNoCall(t *testing.T) {
	l := connectedRNC(t)
	l.down(sccpData(1, rabRequest(rabParameters([]int{244}), transparentMode, gtpTunnel)))
	l.wantRungs("")
	l.wantCounters(Counters{})
}

func TestRABFailsOrIsReleased(t *testing.T) {
	l := connectedRNC(t)
	l.down(sccpData(1, amrRABRequest))
	l.up(sccpData(2, perPDU(0x60, 0, rabList(35, 34, "0 0 00000001 0 000 010011"))))
	l.wantMedia()
	l.down(sccpData(1, rabRequest(rabParameters([]int{244}), supportMode, coreNSAP)))
	l.up(sccpData(2, rabResponse))
	l.wantMedia("1:4000<9:7000 *=iuup-amr[7] iu radio", "9:7000<1:4000 *=iuup-amr[7] iu core")
	l.down(sccpData(1, perPDU(0, 0, rabList(41, 40, "0 0 00000001 0 010 0010"))))
	l.wantMedia()
}

func relocated(t testing.TB) *network {
	t.Helper()
	l := sccpLink{newNetwork(t), false}
	item := "0 00000 00000001 " + rabParameters(amrSubflows...) + " " + supportMode + " " + coreNSAP
	l.down(sccpRequest(2, 142, perPDU(0, 3, rabList(49, 47, item))))
	l.up(sccpConfirm(2, 1, perPDU(0x20, 3, rabList(50, 48, "0 110 00000001 "+radioIPv4))))
	return l.network
}

func TestRelocation(t *testing.T) { relocated(t).wantMedia(iuBothWays...) }
