package browse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// MaxSorted bounds the rows that a view sorts, whose keys are all in memory.
const MaxSorted = 1 << 19

// SortKey is what a row is sorted by: its number, the highest first, and then its text.
type SortKey struct {
	Number float64
	Text   string
}

// Sortable is a row as a sort sees it.
type Sortable struct {
	inspect.Row
	Delta time.Duration
	Value string // of the field that the sort was given
}

// Order is a view's rows in another order than the capture's. The zero value is the capture's.
type Order struct {
	ranks []int32 // of each row, its place in the capture's order
	rows  []int32 // the reverse
}

func permuted(by []int32, i int) int {
	if i < 0 || i >= len(by) {
		return i
	}
	return int(by[i])
}

// Sort works out an order for a view that is whole. The field may be nil.
func (v *View) Sort(ctx context.Context, f *field.Field, key func(*Sortable) SortKey) (Order, error) {
	if !v.Status().Done {
		return Order{}, errors.New("the list is still growing, and sorts only once it is whole")
	}
	if n := v.Len(); n > MaxSorted {
		return Order{}, fmt.Errorf("%d packets are too many to sort: filter them down to %d", n, MaxSorted)
	}
	p, _ := v.selection.compile() // it compiled before
	var want field.Set
	if f != nil {
		want.Add(f)
	}
	var keys []SortKey
	var before time.Duration
	ps := pass{reader: inspect.NewReader(v.session.guide(), true)}
	first, last := v.nth(0), v.nth(v.Len()-1)
	ps.last = first - min(first, fragmentsWithin)
	err := ps.advance(ctx, v.session, last, func(r *inspect.Reader) error {
		if !v.Has(r.Number) {
			return nil
		}
		only, _ := p.pick(r)
		row := Sortable{Row: r.Row(only)}
		if r.Number != first {
			row.Delta = row.Time - before
		}
		if f != nil {
			row.Value = valueOf(f, r.Tree(&want, only).Nodes)
		}
		keys, before = append(keys, key(&row)), row.Time
		return nil
	})
	o := Order{make([]int32, len(keys)), make([]int32, len(keys))}
	for i := range o.ranks {
		o.ranks[i] = int32(i)
	}
	slices.SortFunc(o.ranks, func(a, b int32) int {
		return cmp.Or(cmp.Compare(keys[b].Number, keys[a].Number), cmp.Compare(keys[a].Text, keys[b].Text), cmp.Compare(a, b))
	})
	for row, rank := range o.ranks {
		o.rows[rank] = int32(row)
	}
	return o, err
}

// SetOrder takes an order that this view's Sort gave. A new analysis of a filtered view puts back the capture's.
func (v *View) SetOrder(o Order) { v.order.Store(&o) }

// Sorted reports whether the rows are in another order than the capture's.
func (v *View) Sorted() bool { return v.order.Load().rows != nil }

// Delta is the time to a frame from the view's frame before it in the capture. It is 0 for the first.
func (v *View) Delta(frame uint64) time.Duration {
	previous := v.nth(v.rank(frame) - 1)
	if previous == 0 {
		return 0
	}
	a, errA := v.session.store.Packet(previous)
	b, errB := v.session.store.Packet(frame)
	if errA != nil || errB != nil {
		return 0
	}
	return time.Duration(b.Time - a.Time)
}
