package audio

import (
	"slices"

	"uplens/internal/report"
)

// leg is the two directions between two ends. A direction has a stream for each SSRC.
type leg struct{ forth, back []*report.Stream }

// legsOf sorts a call's streams into legs, in the order in which they begin.
func legsOf(streams []*report.Stream) (legs []*leg) {
	for _, s := range streams {
		i := slices.IndexFunc(legs, func(l *leg) bool {
			first := l.forth[0]
			return first.Src == s.Src && first.Dst == s.Dst || first.Src == s.Dst && first.Dst == s.Src
		})
		switch {
		case i < 0:
			legs = append(legs, &leg{forth: []*report.Stream{s}})
		case legs[i].forth[0].Src == s.Src:
			legs[i].forth = append(legs[i].forth, s)
		default:
			legs[i].back = append(legs[i].back, s)
		}
	}
	// An end may send from another port than the one that it listens on.
	for i := 0; i < len(legs); i++ {
		l := legs[i]
		j := slices.IndexFunc(legs[i+1:], func(other *leg) bool {
			forth, back := l.forth[0], other.forth[0]
			return l.back == nil && other.back == nil && forth.Src.Addr() == back.Dst.Addr() && forth.Dst.Addr() == back.Src.Addr()
		})
		if j >= 0 {
			l.back = legs[i+1+j].forth
			legs = slices.Delete(legs, i+1+j, i+2+j)
		}
	}
	return legs
}
