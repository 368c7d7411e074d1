package browse

import (
	"context"
	"io"

	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/audio"
)

// SaveAudio writes a stream of any of the session's reports to a folder, from the packets held by now.
func (s *Session) SaveAudio(ctx context.Context, of *report.Stream, dir string, format audio.Format) (paths []string, err error) {
	first, last := s.Frames()
	src := &heldSource{session: s, scanner: scanner{last: first - 1}, end: last}
	return audio.ExportStream(ctx, src, s.State().Analysis, of, dir, format)
}

// heldSource reads a session's packets again, up to a frame.
type heldSource struct {
	session *Session
	scanner
	end uint64
}

func (h *heldSource) Next(p *capture.Packet) error {
	if h.last >= h.end {
		return io.EOF
	}
	return h.next(h.session, p)
}

func (h *heldSource) Summary() capture.Summary { return *h.session.summary.Load() }

func (*heldSource) Ready() bool { return true }

func (*heldSource) Close() error { return nil }
