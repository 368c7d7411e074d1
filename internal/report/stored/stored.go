// Package stored reads the JSON reports of this and of earlier releases, as far as comparisons need them.
package stored

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/sys/textfile"
)

// Load reads the report of one capture or of many.
func Load(path string) ([]*report.Report, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	reports, err := Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s is not a report of \"uplens check --format json\": %w", path, err)
	}
	return reports, nil
}

// Read keeps the name of each input, its findings, gateways and node names, the measures of its streams and the outcomes of the first.
func Read(r io.Reader) ([]*report.Report, error) {
	dec := json.NewDecoder(r)
	reports, err := readReport(dec, true)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("it is empty or cut short")
	}
	if err == nil && dec.More() {
		err = errors.New("more follows the report")
	}
	return reports, err
}

// readReport takes the arrays one element at a time, since a report can be very large.
func readReport(dec *json.Decoder, outermost bool) (batch []*report.Report, err error) {
	r, complete := &report.Report{Untraced: true}, false
	err = eachElement(dec, '{', func() error {
		key, err := dec.Token()
		switch {
		case err != nil:
			return err
		case key == "schema":
			err = dec.Decode(&r.Schema)
			if err == nil && r.Schema != report.Schema {
				err = fmt.Errorf("it has schema %d, and this uplens reads %d", r.Schema, report.Schema)
			}
			return err
		case key == "reports" && outermost:
			complete = true
			return eachElement(dec, '[', func() error {
				one, err := readReport(dec, false)
				batch = append(batch, one...)
				return err
			})
		case key == "findings":
			complete = true
			return eachElement(dec, '[', func() error { return readFinding(dec, r) })
		case key == "streams":
			return eachElement(dec, '[', func() error { return readStream(dec, r) })
		case key == "gateways":
			return eachElement(dec, '[', func() error {
				r.Gateways = append(r.Gateways, new(report.Gateway))
				return decodeEnds(dec, r.Gateways[len(r.Gateways)-1])
			})
		case key == "input":
			return dec.Decode(&r.Input)
		case key == "error":
			return dec.Decode(&r.Failure)
		case key == "names":
			return dec.Decode(&r.Names)
		case key == "paths":
			r.Untraced = false
		}
		return dec.Decode(new(json.RawMessage))
	})
	if err == nil && (r.Schema == 0 || !complete) {
		err = errors.New(`it lacks "schema" or "findings"`)
	}
	if len(batch) > 0 {
		return batch, err
	}
	slices.SortFunc(r.Streams, func(a, b *report.Stream) int { return cmp.Compare(a.ID, b.ID) })
	for _, s := range r.Streams {
		if back := r.Stream(s.Reverse); back != nil && circuit.Is(s.Dst.Addr()) { // its JSON has only the channel
			s.Dst = back.Src
		}
	}
	for _, f := range r.Findings {
		if s := r.Stream(f.StreamID()); s != nil {
			f.Sender = cmp.Or(f.Sender, s.Src)
		}
	}
	return []*report.Report{r}, err
}

func readFinding(dec *json.Decoder, r *report.Report) error {
	f := new(report.Finding)
	if err := decodeEnds(dec, f); err != nil {
		return err
	}
	if f.Rule == "" || f.Severity == 0 {
		return errors.New(`a finding lacks "rule" or "severity"`)
	}
	r.Findings = append(r.Findings, f)
	return nil
}

func readStream(dec *json.Decoder, r *report.Report) error {
	// The raw fields hide what is large, or what a later release may have more names for.
	s := struct {
		*report.Stream
		Format   json.RawMessage `json:"format"`
		Profile  json.RawMessage `json:"profile"`
		Modes    json.RawMessage `json:"modes"`
		Course   json.RawMessage `json:"mos_course"`
		Control  json.RawMessage `json:"control"`
		Evidence json.RawMessage `json:"detection"`
		Outcomes json.RawMessage `json:"outcomes"`
	}{Stream: new(report.Stream)}
	if err := decodeEnds(dec, &s); err != nil {
		return err
	}
	r.Streams = append(r.Streams, s.Stream)
	if len(r.Streams) > 1 || s.Outcomes == nil {
		return nil
	}
	return json.Unmarshal(s.Outcomes, &s.Stream.Outcomes)
}

// decodeEnds reads a value whose endpoints may be circuits.
func decodeEnds[T any](dec *json.Decoder, into *T) error {
	var text json.RawMessage
	if err := dec.Decode(&text); err != nil {
		return err
	}
	return json.Unmarshal(circuit.RestoreJSON(text), into)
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
