package browse

import (
	"context"

	"uplens/internal/report"
	"uplens/internal/view/audio"
)

// SaveAudio writes a stream of any of the session's reports to a folder, from the packets held by now.
func (s *Session) SaveAudio(ctx context.Context, of *report.Stream, dir string, format audio.Format) (paths []string, err error) {
	_, last := s.Frames()
	src := s.newFollower(ctx)
	src.end.Store(last)
	return audio.ExportStream(ctx, src, s.State().Analysis, of, dir, format)
}
