package engine

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
)

// raiseAlterations tells the capture's judge, since an altered packet may hide whose it is.
func (e *Engine) raiseAlterations(b *route.Batch) {
	for i := range b.Alterations {
		a := &b.Alterations[i]
		event := e.capture.At(media.Place{Frame: a.Frame, At: min(max(time.Duration(a.Time-b.Counts.Epoch), 0), b.Counts.Now)})
		event.Alteration = a
		event.Raise(media.ESPAltered)
	}
}
