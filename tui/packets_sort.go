package tui

import (
	"context"
	"math"
	"strconv"
	"strings"
	"time"

	"uplens/internal/view/browse"
	"uplens/internal/view/field"
	"uplens/tui/internal/canvas"
)

// packetColumn is a column of the list of packets.
type packetColumn struct {
	canvas.Column
	key   func(*browse.Sortable) browse.SortKey // nil for the order of the capture
	field *field.Field                          // of one that the user added
}

func byText(of func(*browse.Sortable) string) func(*browse.Sortable) browse.SortKey {
	return func(r *browse.Sortable) browse.SortKey { return browse.SortKey{Text: of(r)} }
}

func byNumber[T int | time.Duration](of func(*browse.Sortable) T) func(*browse.Sortable) browse.SortKey {
	return func(r *browse.Sortable) browse.SortKey { return browse.SortKey{Number: float64(of(r))} }
}

// byValue goes by a field's first occurrence, and puts last the packets that lack it.
func byValue(r *browse.Sortable) browse.SortKey {
	first, _, _ := strings.Cut(r.Value, ",")
	if first == "" {
		return browse.SortKey{Number: math.Inf(-1)}
	}
	if n, err := strconv.ParseFloat(first, 64); err == nil {
		return browse.SortKey{Number: n}
	}
	return browse.SortKey{Text: r.Value}
}

func (c packetColumn) name() string {
	if c.Title == severityTitle {
		return "Severity"
	}
	return c.Title
}

func (v *packetsView) offerOrders() {
	var names []string
	for _, c := range v.columns {
		names = append(names, c.name())
	}
	v.offer("Sort by", names, v.sortedBy, v.sortBy)
}

// sortBy sorts in the background, and leaves the cursor on the first row. Another list starts in the capture's order.
func (v *packetsView) sortBy(column int) {
	v.stopSorting()
	c, rows := v.columns[column], v.rows
	if c.key == nil {
		rows.SetOrder(browse.Order{})
		v.sortedBy = ""
		v.list.Centre()
		return
	}
	ctx, stop := context.WithCancel(v.ctx)
	v.stopSorting = stop
	v.showMessage("Sorting…")
	v.jobs.Go(func() {
		order, err := rows.Sort(ctx, c.field, c.key)
		if ctx.Err() != nil {
			return
		}
		v.finish("", err, func() {
			if err == nil && ctx.Err() == nil {
				rows.SetOrder(order)
				v.sortedBy, v.frame, v.following = c.name(), rows.Frame(0), false
			}
		})
	})
}
