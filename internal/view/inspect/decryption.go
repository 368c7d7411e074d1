package inspect

import (
	"encoding/binary"

	"uplens/internal/analysis/bearer"
	"uplens/internal/input/decrypt"
	"uplens/internal/report"
	"uplens/layers"
)

var frameDecrypted = frame.Bool("frame.decrypted", "Decrypted from SRTP or ESP")

// Decrypted reports whether it took a key to read the packet in hand.
func (r *Reader) Decrypted() bool { return r.fromSRTP || r.decoder.Decrypted() }

// decryptSRTP puts the datagram in hand in the clear, if the analysis did.
func (r *Reader) decryptSRTP() {
	d := &r.Datagram
	if len(d.Payload) < bearer.RTPHeaderLen || len(d.Payload) < d.Length || !bearer.LooksLikeRTP(d.Payload) {
		return
	}
	var plain []byte
	p := direction{d.Src, d.Dst}
	if layers.IsRTCP(d.Payload) {
		plain = r.opener.RTCP(d.Payload, r.Guide.rtcpKeys(p, r.Number)...)
	} else if s := r.Guide.stream(r.Guide.flows[p], r.Number, ssrcOf(d.Payload)); s != nil {
		plain = r.opener.Again(s.Epochs, r.Number, d.Payload)
	}
	if plain != nil {
		d.Payload, d.Length, r.fromSRTP = plain, len(plain), true
	}
}

// rtcpKeys lists the keys of the streams that RTCP in a direction may go with.
func (g *Guide) rtcpKeys(p direction, frame uint64) (keys []decrypt.SRTPKey) {
	for _, p := range [...]direction{p, p.withPorts(p.src.Port()-1, p.dst.Port()-1)} {
		f := g.flows[p]
		if f == nil || len(f.streams) == 0 {
			continue
		}
		for _, s := range started(f.streams, max(frame, f.streams[0].FirstFrame)) {
			for i, e := range s.Epochs {
				if i == 0 || e.Key != s.Epochs[i-1].Key {
					keys = append(keys, e.Key)
				}
			}
		}
	}
	return keys
}

func ssrcOf(packet []byte) *report.SSRC { return new(report.SSRC(binary.BigEndian.Uint32(packet[8:]))) }
