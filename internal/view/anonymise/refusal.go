package anonymise

import (
	"slices"

	"uplens/internal/input/unwrap"
)

// icmp keeps an error about a UDP datagram. Its quote becomes the innermost IP and UDP headers.
func (w *Rewriter) icmp() (body, bool) {
	var quoted unwrap.Datagram
	r, ok := w.decoder.Refused(&quoted)
	if !ok {
		w.Foreign++
		return body{}, false
	}
	header := make([]byte, ipv6Len)
	header[0] = 0x60
	if quoted.Src.Addr().Is4() {
		header[0] = 0x45
	}
	ports := be.AppendUint16(be.AppendUint16(nil, quoted.Src.Port()), quoted.Dst.Port())
	quote := w.ip(header, udp(ports, body{snapped: quoted.Length, src: quoted.Src.Addr(), dst: quoted.Dst.Addr()}))
	out := slices.Concat([]byte{r.Type, r.Code, 0, 0, 0, 0, 0, 0}, quote.data)
	if r.Protocol == unwrap.ByICMPv6 {
		return body{data: out, protocol: protoICMPv6}, true
	}
	be.PutUint16(out[2:], checksum(out))
	return body{data: out, protocol: protoICMP}, true
}

// errorIndication rewrites that message of GTP-U (TS 29.281 §7.3.1), and gives nil for anything else.
func (w *Rewriter) errorIndication(d *unwrap.Datagram) []byte {
	const withSequence, errorIndication, teidData, peerAddress = 0x32, 26, 16, 133
	r, ok := unwrap.ErrorIndication(d)
	if !ok {
		return nil
	}
	peer := w.Address(r.By).AsSlice()
	rest := slices.Concat([]byte{0, 0, 0, 0, teidData}, w.teid(r.TEID), []byte{peerAddress, 0, byte(len(peer))}, peer)
	return slices.Concat([]byte{withSequence, errorIndication, 0, byte(len(rest)), 0, 0, 0, 0}, rest)
}
