package anonymise

import (
	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
	"uplens/layers"
)

// osmux keeps the header of each batch, in a datagram of which so many octets were captured.
func (w *Rewriter) osmux(batches []inspect.PDU, octets int) []byte {
	out := make([]byte, octets)
	rest, decoding := out, report.Decoding{Params: dissect.Params{Format: dissect.OsmuxAMR}}
	for i := range batches {
		b := &batches[i]
		copy(rest, w.speech(decoding, b.Payload, b.Size))
		copy(rest, b.Payload[:layers.OsmuxHeaderLen])
		rest = rest[len(b.Payload):]
	}
	return out
}
