package dump

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"uplens/internal/view/browse"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// Statistic is a table of tshark's -z. As there, it has a filter of its own, and -Y does not narrow it.
type Statistic struct {
	Filter string
	tally
}

type tally interface {
	add(r *inspect.Reader, only inspect.Only)
	// AppendTable writes the table of the packets counted.
	AppendTable(dst []byte) []byte
}

// otherStatistics names what does the job of the rest of tshark's, by their first word.
var otherStatistics = map[string]string{
	"sip": "uplens calls", "voip": "uplens calls", "mgcp": "uplens calls", "megaco": "uplens calls", "flow": "uplens calls -v",
	"conv": "uplens streams", "endpoints": "uplens nodes", "ip_hosts": "uplens nodes", "hosts": "uplens nodes",
	"io": "uplens check -o report.html", "follow": "uplens dump --call ID -V",
}

// NewStatistic reads rtp,streams[,FILTER] or expert[,LEVEL][,FILTER].
func NewStatistic(text string) (*Statistic, error) {
	name, rest, _ := strings.Cut(text, ",")
	option, filter, _ := strings.Cut(rest, ",")
	switch mildest, isLevel := expertLevels[strings.ToLower(option)]; {
	case name == "rtp" && option == "streams":
		return &Statistic{filter, streamTable{}}, nil
	case name == "expert" && isLevel:
		return &Statistic{filter, newExpertTable(mildest)}, nil
	case name == "expert":
		return &Statistic{rest, newExpertTable(0)}, nil
	}
	problem := fmt.Sprintf("-z %s is neither rtp,streams[,FILTER] nor expert[,error|warn|note][,FILTER]", field.Excerpt(text))
	if instead, ok := otherStatistics[name]; ok {
		problem += fmt.Sprintf("; the nearest is %q", instead)
	}
	return nil, errors.New(problem)
}

// Count goes through the packets of a walk, with the statistic's filter in place of the walk's.
func (z *Statistic) Count(ctx context.Context, s *browse.Session, walk browse.Walk) error {
	walk.Filter, walk.Fields = z.Filter, new(field.Set)
	walk.Visit = func(r *inspect.Reader, only inspect.Only) error {
		z.add(r, only)
		return nil
	}
	return s.Walk(ctx, walk)
}
