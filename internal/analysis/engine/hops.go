package engine

import (
	"slices"
	"time"

	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
)

// judgeHops raises the losses between two places on which the evidence is in, and concludes the streams that have ended.
func (e *Engine) judgeHops(news track.News, now time.Duration) {
	e.hopLosses = slices.DeleteFunc(append(e.hopLosses, news.HopLosses...), func(l track.HopLoss) bool {
		outline, word := l.Outline(), l.Testimony()
		if !l.Stream.Ended && !e.holes.Ripe(outline, word, now-vantage.HopWait) {
			return false
		}
		l.Settle(e.holes.Judge(outline, word).Doubt)
		return true
	})
	for _, s := range news.Ended {
		s.ConcludeWay()
	}
}
