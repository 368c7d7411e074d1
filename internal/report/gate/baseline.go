package gate

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sync/atomic"

	"uplens/internal/report"
	"uplens/internal/sys/textfile"
)

// Fault is what a baseline knows a finding by: ports, SSRCs and frame numbers change from run to run.
type Fault struct {
	Rule   report.RuleID `json:"rule"`
	Sender netip.Addr    `json:"sender,omitzero"`
	// Expected tells the expectations apart, which have no sender.
	Expected string `json:"expected,omitempty"`
}

func faultOf(f *report.Finding, sender netip.Addr) Fault {
	if f.Rule == report.GateExpectation {
		return Fault{Rule: f.Rule, Expected: f.Expected}
	}
	return Fault{Rule: f.Rule, Sender: sender}
}

// Baseline is the findings of an earlier report.
type Baseline struct{ known map[Fault]*known }

type known struct {
	severity report.Severity // the worst
	seen     atomic.Bool
}

// holds does not excuse a finding that has grown worse.
func (b *Baseline) holds(f *report.Finding, sender netip.Addr) bool {
	if b == nil {
		return false
	}
	k := b.known[faultOf(f, sender)]
	if k == nil {
		return false
	}
	k.seen.Store(true)
	return f.Severity <= k.severity
}

// gone returns the baseline's warnings and errors that no report has shown again.
func (b *Baseline) gone() (faults []Fault) {
	if b == nil {
		return nil
	}
	for fault, k := range b.known {
		if k.severity > report.Info && !k.seen.Load() {
			faults = append(faults, fault)
		}
	}
	slices.SortFunc(faults, func(a, b Fault) int {
		return cmp.Or(cmp.Compare(a.Rule, b.Rule), a.Sender.Compare(b.Sender), cmp.Compare(a.Expected, b.Expected))
	})
	return faults
}

// LoadBaseline reads the JSON report of one capture or of many.
func LoadBaseline(path string) (*Baseline, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, fmt.Errorf("baseline %w", err)
	}
	defer f.Close()
	b, err := readBaseline(f)
	if err != nil {
		return nil, fmt.Errorf("baseline %s is not a report of \"uplens check --format json\": %w", path, err)
	}
	return b, nil
}

func readBaseline(r io.Reader) (*Baseline, error) {
	b, dec := &Baseline{map[Fault]*known{}}, json.NewDecoder(r)
	err := b.readReport(dec, true)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("it is empty or cut short")
	}
	if err == nil && dec.More() {
		err = errors.New("more follows the report")
	}
	return b, err
}

// readReport takes the arrays one element at a time, since a report can be very large.
func (b *Baseline) readReport(dec *json.Decoder, outermost bool) error {
	var (
		schema   int
		findings []*report.Finding
		complete bool
		sources  = map[report.StreamID]netip.AddrPort{}
	)
	err := eachElement(dec, '{', func() error {
		key, err := dec.Token()
		switch {
		case err != nil:
			return err
		case key == "schema":
			if err = dec.Decode(&schema); err == nil && schema != report.Schema {
				err = fmt.Errorf("it has schema %d, and this uplens reads %d", schema, report.Schema)
			}
			return err
		case key == "reports" && outermost:
			complete = true
			return eachElement(dec, '[', func() error { return b.readReport(dec, false) })
		case key == "findings":
			complete = true
			return eachElement(dec, '[', func() error {
				f := new(report.Finding)
				if err := dec.Decode(f); err != nil {
					return err
				}
				if f.Rule == "" || f.Severity == 0 {
					return errors.New(`a finding lacks "rule" or "severity"`)
				}
				f.Frames, findings = nil, append(findings, f)
				return nil
			})
		case key == "streams":
			return eachElement(dec, '[', func() error {
				var s struct {
					ID  report.StreamID `json:"id"`
					Src netip.AddrPort  `json:"src"`
				}
				err := dec.Decode(&s)
				sources[s.ID] = s.Src
				return err
			})
		}
		return dec.Decode(new(json.RawMessage))
	})
	if err == nil && (schema == 0 || !complete) {
		err = errors.New(`it lacks "schema" or "findings"`)
	}
	for _, f := range findings {
		fault := faultOf(f, cmp.Or(f.Sender, sources[f.StreamID()]).Addr())
		if k := b.known[fault]; k == nil || k.severity < f.Severity {
			b.known[fault] = &known{severity: f.Severity}
		}
	}
	return err
}

// eachElement calls visit for each member of the object or array that comes next.
func eachElement(dec *json.Decoder, open json.Delim, visit func() error) error {
	switch token, err := dec.Token(); {
	case err != nil:
		return err
	case token != open:
		return fmt.Errorf("expected %q before octet %d", open, dec.InputOffset())
	}
	for dec.More() {
		if err := visit(); err != nil {
			return err
		}
	}
	_, err := dec.Token()
	return err
}
