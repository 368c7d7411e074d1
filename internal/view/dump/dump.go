// Package dump prints packets as tshark does: as summary lines, field trees, octets, tables or JSON, and sums them up as its -z does.
package dump

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"uplens/internal/view/browse"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// Style is the form of the output.
type Style string

// The styles.
const (
	Text   Style = "text"
	Fields Style = "fields"
	JSON   Style = "json"
	EK     Style = "ek"
)

// Options are the flags that tshark has for the same ends.
type Options struct {
	Style     Style    // -T
	Time      string   // -t
	Tree, Hex bool     // -V, -x
	Protocols []string // -O
	Fields    []string // -e
	Table     []string // -E
}

// Printer turns packets into text.
type Printer interface {
	needs() *field.Set // nil for every field
	begin(dst []byte) []byte
	packet(dst []byte, r *inspect.Reader, only inspect.Only) []byte
	end(dst []byte) []byte
}

// New returns the printer that the options ask for.
func New(o Options) (Printer, error) {
	switch {
	case o.Style == Text && len(o.Fields)+len(o.Table) > 0:
		return nil, errors.New("-e and -E need -T fields")
	case o.Style != Text && (o.Hex || len(o.Protocols) > 0):
		return nil, fmt.Errorf("-x and -O do not go with -T %s", o.Style)
	case o.Style == Fields && len(o.Fields) == 0:
		return nil, errors.New("-T fields needs at least one -e FIELD")
	}
	times, err := newClock(o.Time)
	if err != nil {
		return nil, err
	}
	named, err := choose(slices.Concat(o.Fields, o.Protocols)) // one of the two is empty
	switch {
	case err != nil:
		return nil, err
	case o.Style == Text:
		return newTextPrinter(o, named.list, times), nil
	case o.Style == EK:
		return &ekPrinter{named}, nil
	case o.Style == JSON:
		return &jsonPrinter{chosenFields: named}, nil
	}
	return newTablePrinter(named, o.Table)
}

// Write prints the packets of a walk, which need only say which they are.
func Write(ctx context.Context, out io.Writer, p Printer, s *browse.Session, walk browse.Walk) error {
	w := bufio.NewWriterSize(out, 64<<10) // out itself, if that is one
	_, _ = w.Write(p.begin(nil))          // a failure stays with w
	walk.Fields, walk.Pause = p.needs(), w.Flush
	walk.Visit = func(r *inspect.Reader, only inspect.Only) error {
		_, err := w.Write(p.packet(w.AvailableBuffer(), r, only))
		return err
	}
	err := s.Walk(ctx, walk)
	_, _ = w.Write(p.end(nil))
	return errors.Join(err, w.Flush())
}

// chosenFields is those that a user named. With none, set is nil.
type chosenFields struct {
	list []*field.Field
	set  *field.Set
}

func (c chosenFields) needs() *field.Set { return c.set }

func choose(names []string) (c chosenFields, err error) {
	for _, name := range names {
		f, err := inspect.Fields.Find(name)
		if err != nil {
			return c, err
		}
		c.list = append(c.list, f)
	}
	if len(c.list) > 0 {
		c.set = new(field.Set)
		c.set.Add(c.list...)
	}
	return c, nil
}
