package rules_test

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"uplens/internal/dev/wrap"
)

// octets packs runs of bits, and hexadecimal after an x, which starts on an octet as in aligned PER (X.691).
func octets(format string, args ...any) (packed []byte) {
	bits := ""
	for field := range strings.FieldsSeq(fmt.Sprintf(format, args...) + " x") {
		digits, hex := strings.CutPrefix(field, "x")
		if !hex {
			bits += field
			continue
		}
		bits += "0000000"[:-len(bits)&7]
		for _, digit := range digits {
			bits += fmt.Sprintf("%04b", strings.IndexRune("0123456789abcdef", digit))
		}
	}
	for ; bits != ""; bits = bits[8:] {
		octet, _ := strconv.ParseUint(bits[:8], 2, 8)
		packed = append(packed, byte(octet))
	}
	return packed
}

// counted puts the length before a value, as PER does.
func counted(value []byte) []byte {
	if len(value) < 128 {
		return append([]byte{byte(len(value))}, value...)
	}
	return append(binary.BigEndian.AppendUint16(nil, 0x8000|uint16(len(value))), value...)
}

// overSCTP adds a message before the media, from the core B or from the radio network A.
func overSCTP(c *capture, fromCore bool, ppid int, message []byte) *packet {
	flow := wrap.Flow{Src: netip.AddrPortFrom(c.AB[0].Src.Addr(), 2905), Dst: netip.AddrPortFrom(c.AB[0].Dst.Addr(), 2905)}
	if fromCore {
		flow.Src, flow.Dst = flow.Dst, flow.Src
	}
	n := len(c.Signalling)
	p := &packet{Time: time.Duration(n) * ms, Flow: flow, SCTP: true}
	p.Data = octets("x0003%04x x%08x x00000000 x%08x x%x x%x", 16+len(message), n+1, ppid, message, make([]byte, -len(message)&3))
	c.Packets, c.Signalling = append(c.Packets, p), append(c.Signalling, p)
	return p
}

// rab is a RAB Assignment Request with one sub-flow (TS 25.413 §9.3).
type rab struct {
	class, erroneousSDUs int
	sizes                [3]int
	transparent, unknown bool // its mode, and its source statistics
}

// request sends it in RUA (TS 25.468).
func (r rab) request(c *capture) *packet {
	bit, core := map[bool]int{true: 1}, c.AB[0].Dst
	item := octets("0 111100 00000001 0110 0 1101100 0%02b 000 0 01 x2fa7 0 01 x2fa8 0 x00f4 000 0 110 0 0110 010 0 0000 101 %02b 000010"+
		" 0 100 x%04x 0 100 x%04x 0 100 x%04x x0050 0 0 1111 0 1 0 0 %d 0 0 0 %d 0000000000000011 0 0 0 00011111 x%x 0 1 x%04x0000",
		r.class, r.erroneousSDUs, r.sizes[0], r.sizes[1], r.sizes[2], bit[r.unknown], bit[!r.transparent], core.Addr().AsSlice(), core.Port())
	list := octets("x000001003540 x%x x400100", counted(item))
	ranap := octets("x000000 x%x", counted(octets("x000001003640 x%x", counted(list))))
	return overSCTP(c, true, 19, octets("x000200 x%x", counted(octets("x000003 x0007400100 x00034003000017 x000440 x%x", counted(counted(ranap))))))
}

// sendBSSMAP adds a message in SCCP over M3UA, with its author's endpoint between its type and its other elements.
func sendBSSMAP(c *capture, fromCore bool, kind, elements string) {
	opc, dpc, end := 1, 2, c.AB[0].Src
	if fromCore {
		opc, dpc, end = 2, 1, c.AB[0].Dst
	}
	bssmap := octets("x%s x7c06 x%x x%04x x%s", kind, end.Addr().AsSlice(), end.Port(), elements)
	sccp := octets("x06%02x0000 x0001 x%x", dpc, counted(octets("x00 x%x", counted(bssmap))))
	data := octets("x0210%04x x%08x x%08x x03020000 x%x x%x", 16+len(sccp), opc, dpc, sccp, make([]byte, -len(sccp)&3))
	overSCTP(c, fromCore, 3, octets("x01000101 x%08x x%x", 8+len(data), data))
}

// assignCSData has BSSMAP choose CSData with the R2 and R3 bits of TS 48.008 §3.2.2.103.
func assignCSData(c *capture, redundancy byte) {
	sendBSSMAP(c, true, "01", "7d034ffdc0")
	sendBSSMAP(c, false, "02", fmt.Sprintf("7e034ffd%02x", redundancy))
}
