package track

import (
	"slices"
	"time"

	"uplens/internal/analysis/vantage"
	"uplens/layers"
)

const (
	// firstReportWithin is how soon a receiver that sends RTCP has done so.
	firstReportWithin = 7 * time.Second
	maxIntervals      = 32
)

// receiver is what the RTCP of the stream's destination says of it.
type receiver struct {
	reports uint64
	last    layers.ReportBlock
	// ours is the loss at the capture point that the last report covers. The bases are the two
	// counts at the first report, where the receiver began to count before the capture did.
	ours, theirBase, ourBase int64
	// covered is the index of the last packet that it has reported on.
	covered int64
	// lossy holds the latest intervals in which the capture misses packets.
	lossy []interval
}

// interval is the packets between two reports, by index, and how many of them each side misses.
type interval struct {
	after, through int64
	ours, theirs   int64
	// inflated is set where theirs may count loss from before the capture began.
	inflated bool
}

func (s *Stream) takeReport(block layers.ReportBlock) {
	r, n := &s.receiver, &s.numbering
	ours := int64(n.lost)
	for _, g := range n.gaps {
		if int16(s.sender.AsSent(g.number)-uint16(block.HighestSequence)) > 0 {
			ours -= int64(g.Missing)
		}
	}
	covered := n.index + int64(int16(uint16(block.HighestSequence)-s.sender.AsSent(n.Number)))
	beganEarlier := r.reports == 0 && !s.fromStart && s.First.At < time.Second
	if ours > r.ours {
		theirs := int64(block.CumulativeLost) - int64(r.last.CumulativeLost)
		r.lossy = append(r.lossy, interval{r.covered, covered, ours - r.ours, theirs, beganEarlier && theirs > ours})
		r.lossy = slices.Delete(r.lossy, 0, max(len(r.lossy)-maxIntervals, 0))
	}
	if beganEarlier && int64(block.CumulativeLost) > ours {
		r.theirBase, r.ourBase = int64(block.CumulativeLost), ours
	}
	r.last, r.ours, r.covered = block, ours, covered
	r.reports++
}

// lostBeforeReport returns the network's loss before the capture point, over the packets that the reports cover.
func (s *Stream) lostBeforeReport() int64 {
	return max(s.receiver.ours-s.receiver.ourBase-int64(s.LostByCapture()), 0)
}

// Testimony returns what the receiver's reports say of the gap.
func (g *Gap) Testimony() vantage.Testimony {
	r := &g.Stream.receiver
	for _, v := range r.lossy {
		switch {
		case g.index <= v.after || g.index > v.through:
		case 2*v.theirs < int64(g.Missing): // its count need not be exact: a duplicate cancels a loss (RFC 3550 §6.4.1)
			return vantage.Denied
		case v.theirs >= v.ours && !v.inflated:
			return vantage.Confirmed
		}
	}
	mayReport := r.reports > 0 || g.At-g.Stream.First.At < firstReportWithin
	if mayReport && g.index > r.covered {
		return vantage.Awaited
	}
	return vantage.NoWord
}
