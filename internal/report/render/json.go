package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
)

// jsonWriter puts each stream, call and finding on a line of its own, and never holds more than one.
type jsonWriter struct {
	out   sink
	buf   bytes.Buffer
	enc   *json.Encoder
	lists map[report.ListID][]byte
	err   error
}

const maxCachedLists = 1024

func newJSONWriter(out sink) *jsonWriter {
	j := &jsonWriter{out: out, lists: map[report.ListID][]byte{}}
	j.enc = json.NewEncoder(&j.buf)
	j.enc.SetEscapeHTML(false)
	return j
}

// omitted hides the field of an embedded struct that has the same key.
type omitted *struct{}

func (j *jsonWriter) run(run *gate.Run) error {
	if run.Batch {
		fmt.Fprintf(j.out, "{\"schema\":%d,\n\"summary\":%s,\n\"reports\":", report.Schema, j.encode(run.Summary))
		writeArray(j, run.Results, func(res *gate.Result) { j.result(res, res.Tally) })
		j.out.put("}")
	} else {
		j.result(run.Results[0], run.Summary)
	}
	return j.end()
}

func (j *jsonWriter) end() error {
	j.out.put("\n")
	return j.err
}

func (j *jsonWriter) result(res *gate.Result, summary any) {
	r := *res.Report
	if r.Input.Skipped == nil {
		r.Input.Skipped = map[string]uint64{}
	}
	head := struct {
		*report.Report
		Error    string  `json:"error,omitempty"`
		Streams  omitted `json:"streams,omitempty"`
		Calls    omitted `json:"calls,omitempty"`
		Gateways omitted `json:"gateways,omitempty"`
		Paths    omitted `json:"paths,omitempty"`
		Findings omitted `json:"findings,omitempty"`
	}{Report: &r}
	if res.Err != nil {
		head.Error = res.Err.Error()
	}
	j.open(head)
	fmt.Fprintf(j.out, ",\n\"summary\":%s,\n\"streams\":", j.encode(summary))
	writeArray(j, r.Streams, j.stream)
	j.out.put(",\n\"calls\":")
	writeArray(j, r.Calls, j.call)
	j.out.put(",\n\"gateways\":")
	writeArray(j, r.Gateways, func(g *report.Gateway) { j.value(g) })
	j.out.put(",\n\"nodes\":")
	writeArray(j, diagnosis.Nodes(&r), j.node)
	j.out.put(",\n\"paths\":")
	writeArray(j, r.Paths, func(p *report.Path) { j.value(p) })
	j.out.put(",\n\"findings\":")
	writeArray(j, r.Findings, func(f *report.Finding) {
		whole := *f
		whole.Frames = orEmpty(f.Frames)
		j.value(&whole)
	})
	j.out.put("}")
}

func (j *jsonWriter) call(c *report.Call) {
	whole := *c
	whole.Streams, whole.Protocols, whole.Messages = orEmpty(c.Streams), orEmpty(c.Protocols), orEmpty(c.Messages)
	j.value(&whole)
}

// stream encodes the lists of rules once: they are most of its text, and streams share them.
func (j *jsonWriter) stream(s *report.Stream) {
	if s.Modes == nil {
		whole := *s
		whole.Modes = map[string]uint64{}
		s = &whole
	}
	j.open(struct {
		*report.Stream
		Outcomes omitted `json:"outcomes,omitempty"`
	}{Stream: s})
	o := &s.Outcomes
	j.list(`,"outcomes":{"passed":`, o.Passed)
	j.list(`,"failed":`, o.Failed)
	j.out.put(`,"inconclusive":`)
	j.value(orEmpty(o.Inconclusive))
	j.list(`,"not_applicable":`, o.NotApplicable)
	if len(o.Partial) > 0 {
		j.out.put(`,"partial":`)
		j.value(o.Partial)
	}
	j.out.put("}}")
}

func (j *jsonWriter) list(lead string, ids []report.RuleID) {
	id := report.IdentifyList(ids)
	text, ok := j.lists[id]
	if !ok {
		if text = j.encode(orEmpty(ids)); len(j.lists) < maxCachedLists {
			j.lists[id] = bytes.Clone(text)
		}
	}
	j.out.put(lead)
	j.out.putBytes(text)
}

func writeArray[T any](j *jsonWriter, items []T, write func(T)) {
	j.out.put("[")
	for i, item := range items {
		if i > 0 {
			j.out.put(",")
		}
		j.out.put("\n")
		write(item)
	}
	if len(items) > 0 {
		j.out.put("\n")
	}
	j.out.put("]")
}

func (j *jsonWriter) value(v any) { j.out.putBytes(j.encode(v)) }

// open writes an object without its closing brace.
func (j *jsonWriter) open(v any) { j.out.putBytes(bytes.TrimSuffix(j.encode(v), []byte("}"))) }

// encode's result is valid until the next call.
func (j *jsonWriter) encode(v any) []byte {
	j.buf.Reset()
	if err := j.enc.Encode(v); err != nil && j.err == nil {
		j.err = err
	}
	return escapeHidden(circuit.SpellJSON(bytes.TrimSuffix(j.buf.Bytes(), []byte("\n"))))
}

// escapeHidden escapes what JSON allows but a terminal acts on: DEL, C1 controls, direction overrides.
func escapeHidden(text []byte) []byte {
	var out []byte
	done := 0
	for i := 0; i < len(text); i++ {
		if text[i] < unicode.MaxASCII {
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		if !unicode.IsPrint(r) {
			out = append(out, text[done:i]...)
			for _, unit := range utf16.AppendRune(nil, r) {
				out = fmt.Appendf(out, `\u%04x`, unit)
			}
			done = i + size
		}
		i += size - 1
	}
	if out == nil {
		return text
	}
	return append(out, text[done:]...)
}

// orEmpty makes a list that is written as [] and not as null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
