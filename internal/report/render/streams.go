package render

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

// Streams lists the streams of a report as Text, JSON or CSV.
func Streams(w io.Writer, format Format, r *report.Report, opts Options) error {
	return buffered(w, func(out sink) error {
		switch format {
		case JSON:
			j := newJSONWriter(out)
			writeArray(j, r.Streams, j.stream)
			return j.end()
		case CSV:
			return writeCSV(out, csvStreamColumns, streamRows(r))
		}
		if len(r.Streams) > 0 {
			writeTable(newPage(out, opts), "", streamColumns, streamRows(r))
		}
		return nil
	})
}

// optional is the text of a value, or empty.
func optional[T any](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

func word(title string, text func(streamRow) string) column[streamRow] {
	return column[streamRow]{title: title, text: text}
}

func figure(title string, text func(streamRow) string) column[streamRow] {
	return column[streamRow]{title: title, number: true, text: text}
}

func sparse(c column[streamRow]) column[streamRow] {
	c.sparse = true
	return c
}

func spare(turn int, c column[streamRow]) column[streamRow] {
	c.spare = turn
	return c
}

func mos(s streamRow) string {
	if s.MOS == nil {
		return ""
	}
	return decimal(*s.MOS, 1)
}

func longestGap(s streamRow) string {
	if s.LongestGap == 0 {
		return ""
	}
	return words.Length(s.LongestGap)
}

var (
	idColumn      = figure("id", func(s streamRow) string { return words.Number(s.ID) })
	srcColumn     = word("src", func(s streamRow) string { return s.names.Src(s.Src) })
	dstColumn     = word("dst", func(s streamRow) string { return s.names.Dst(s.Dst) })
	ssrcColumn    = word("ssrc", func(s streamRow) string { return optional(s.SSRC) })
	formatColumn  = word("format", func(s streamRow) string { return s.Carries() })
	profileColumn = word("profile", func(s streamRow) string { return s.Profile.String() })
	callColumn    = sparse(figure("call", func(s streamRow) string { return optional(s.Call) }))
	packetsColumn = figure("packets", func(s streamRow) string { return words.Number(s.Packets) })
	lostColumn    = figure("lost", func(s streamRow) string { return words.Number(s.Lost) })
	jitterColumn  = figure("jitter", func(s streamRow) string { return decimal(s.Jitter.Max, 1) + " ms" })
	gapColumn     = sparse(figure("gap", longestGap))
	mosColumn     = figure("mos", mos)
	dtmfColumn    = sparse(word("dtmf", func(s streamRow) string { return s.DTMF }))
	verdictColumn = column[streamRow]{
		title: "findings",
		text:  func(s streamRow) string { return cmp.Or(describeTally(s.tally()), "none") },
		tone:  func(s streamRow) tone { return toneOf(s.worst()) },
	}
)

var briefStreamColumns = []column[streamRow]{
	idColumn, srcColumn, dstColumn, formatColumn,
	spare(1, profileColumn), spare(3, packetsColumn), lostColumn, spare(4, gapColumn), spare(2, jitterColumn), spare(5, mosColumn), verdictColumn,
}

var streamColumns = []column[streamRow]{
	idColumn, srcColumn, dstColumn, ssrcColumn,
	figure("pt", func(s streamRow) string { return optional(s.PayloadType) }),
	formatColumn, profileColumn,
	sparse(word("mux", func(s streamRow) string {
		if s.Circuit != nil {
			return "CID " + strconv.Itoa(int(*s.Circuit))
		}
		if s.Muxed {
			return "yes"
		}
		return ""
	})),
	callColumn, packetsColumn, lostColumn, gapColumn, jitterColumn, mosColumn, dtmfColumn, verdictColumn,
}

// csvStreamColumns has the names of the JSON form. New columns go at the end.
var csvStreamColumns = []column[streamRow]{
	idColumn,
	word("src", func(s streamRow) string { return circuit.Source(s.Src) }),
	word("dst", func(s streamRow) string { return circuit.Destination(s.Dst) }),
	ssrcColumn,
	figure("payload_type", func(s streamRow) string { return optional(s.PayloadType) }),
	word("format", func(s streamRow) string { return s.Format.String() }), profileColumn,
	word("muxed", func(s streamRow) string { return strconv.FormatBool(s.Muxed) }),
	callColumn, packetsColumn, lostColumn,
	figure("duplicates", func(s streamRow) string { return words.Number(s.Duplicates) }),
	figure("reordered", func(s streamRow) string { return words.Number(s.Reordered) }),
	figure("speech", func(s streamRow) string { return words.Number(s.Frames.Speech) }),
	figure("sid", func(s streamRow) string { return words.Number(s.Frames.SID) }),
	figure("no_data", func(s streamRow) string { return words.Number(s.Frames.NoData) }),
	figure("bad", func(s streamRow) string { return words.Number(s.Frames.Bad) }),
	figure("jitter_mean_ms", func(s streamRow) string { return decimal(s.Jitter.Mean, 3) }),
	figure("jitter_max_ms", func(s streamRow) string { return decimal(s.Jitter.Max, 3) }),
	figure("mos", func(s streamRow) string { return optional(s.MOS) }),
	figure("rtcp_lost", func(s streamRow) string {
		if s.RTCP == nil {
			return ""
		}
		return words.Number(s.RTCP.Lost)
	}),
	dtmfColumn,
	figure("start_s", func(s streamRow) string { return decimal(float64(s.Start), 3) }),
	figure("end_s", func(s streamRow) string { return decimal(float64(s.End), 3) }),
	figure("errors", func(s streamRow) string { return words.Number(s.tally().Errors) }),
	figure("warnings", func(s streamRow) string { return words.Number(s.tally().Warnings) }),
	word("rules", func(s streamRow) string {
		return spaced(slices.Compact(each(s.findings, func(f *report.Finding) string { return string(f.Rule) })))
	}),
	figure("longest_gap_ms", func(s streamRow) string { return decimal(s.LongestGap, 0) }),
	figure("late", func(s streamRow) string { return words.Number(s.Late) }),
	word("codec", func(s streamRow) string { return s.Codec }),
	word("srtp", func(s streamRow) string { return string(s.SRTP) }),
	word("src_name", func(s streamRow) string { return s.names[s.Src.Addr()] }),
	word("dst_name", func(s streamRow) string { return s.names[s.Dst.Addr()] }),
}
