package dump

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

// streamTable is -z rtp,streams. Its figures are tshark's, over the packets that were picked, and so not those of the report.
type streamTable map[streamKey]*streamRow

// streamKey holds while a live report numbers its streams anew.
type streamKey struct {
	firstFrame uint64
	src, dst   netip.AddrPort
}

type streamRow struct {
	stream     *report.Stream
	start, end time.Duration
	payloads   []string
	packets    int64
	// highest is the highest sequence number, counted from the first; sequence is the same as on the wire.
	highest  int64
	sequence uint16
	// timedAt and timestamp are of the last packet that bore on the jitter, which is in ms.
	timed     bool
	timedAt   time.Duration
	timestamp uint32
	jitter    float64

	deltas, jitters spread
	afterNoise      bool
	problem         bool
}

// spread is the least, the mean and the greatest of some values, or zeros.
type spread struct{ least, sum, most, count float64 }

func (s *spread) add(v float64) {
	if s.count == 0 {
		s.least, s.most = v, v
	}
	*s = spread{min(s.least, v), s.sum + v, max(s.most, v), s.count + 1}
}

func (s spread) String() string {
	return fmt.Sprintf("%15.3f %15.3f %15.3f", s.least, s.sum/max(s.count, 1), s.most)
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (t streamTable) add(r *inspect.Reader, only inspect.Only) {
	for i := range r.PDUs {
		u := &r.PDUs[i]
		if u.Stream == nil || !u.HasHeader || u.Bare || !only.Has(i) {
			continue
		}
		key := streamKey{u.Stream.FirstFrame, u.Stream.Src, u.Stream.Dst}
		row := t[key]
		if row == nil {
			row = &streamRow{start: r.Relative, sequence: u.Sequence}
			t[key] = row
		}
		row.add(u, r.Relative)
	}
}

func (row *streamRow) add(u *inspect.PDU, at time.Duration) {
	name, clockRate := describePayload(u)
	if !slices.Contains(row.payloads, name) {
		row.payloads = append(row.payloads, name)
	}
	step, ticks := int64(int16(u.Sequence-row.sequence)), int64(int32(u.Timestamp-row.timestamp))
	if u.Compressed { // only the low 8 and 16 bits are there
		step, ticks = int64(int8(step)), int64(int16(ticks))
	}
	if step > 0 {
		row.highest, row.sequence = row.highest+step, row.sequence+uint16(step)
	}
	hasJitter := clockRate > 0
	if hasJitter {
		if row.timed { // RFC 3550 §6.4.1
			difference := millis(at-row.timedAt) - 1000*float64(ticks)/float64(clockRate)
			row.jitter += (math.Abs(difference) - row.jitter) / 16
		}
		row.timed, row.timedAt, row.timestamp = true, at, row.timestamp+uint32(ticks)
	}
	// The wait for a talkspurt, or around comfort noise, is no delay.
	isNoise := u.Format() == dissect.ComfortNoise
	if afterPause := u.Marker || isNoise || row.afterNoise; row.packets > 0 && !afterPause {
		row.deltas.add(millis(at - row.end))
		if hasJitter {
			row.jitters.add(row.jitter)
		}
	}
	row.problem = row.problem || row.packets > 0 && step != 1
	row.stream, row.end, row.afterNoise = u.Stream, at, isNoise
	row.packets++
}

// staticNames has tshark's names for static payload types of telephony. All count 8000 ticks a second.
var staticNames = map[uint8]string{4: "g723", 9: "g722", 15: "g728", 18: "g729"}

// describePayload gives a clock rate of 0 where there is no telling it, or timestamps do not follow the packets.
func describePayload(u *inspect.PDU) (name string, clockRate int) {
	format := u.Format()
	switch {
	case format == dissect.PCMA:
		name = "g711A"
	case format == dissect.PCMU:
		name = "g711U"
	case format == dissect.Other && staticNames[u.PayloadType] != "":
		return staticNames[u.PayloadType], 8000
	default:
		name = format.Encoding()
	}
	if name == "" {
		name = fmt.Sprint("RTPType-", u.PayloadType)
	}
	return name, format.ClockRate()
}

const streamsHeading = `========================= RTP Streams ========================
   Start time      End time     Src IP addr  Port    Dest IP addr  Port       SSRC          Payload  Pkts         Lost` +
	`   Min Delta(ms)  Mean Delta(ms)   Max Delta(ms)  Min Jitter(ms) Mean Jitter(ms)  Max Jitter(ms) Problems?
`

func (t streamTable) AppendTable(dst []byte) []byte {
	dst = append(dst, streamsHeading...)
	for _, row := range slices.SortedFunc(maps.Values(t), func(a, b *streamRow) int { return cmp.Compare(a.stream.ID, b.stream.ID) }) {
		s, ssrc, problem := row.stream, "-", ""
		if s.SSRC != nil {
			ssrc = fmt.Sprintf("0x%08X", uint32(*s.SSRC))
		}
		if row.problem {
			problem = "X"
		}
		expected := row.highest + 1
		lost := expected - row.packets // copies make up for losses, as in RFC 3550 §6.4.1
		dst = fmt.Appendf(dst, "%13.6f %13.6f %15s %5d %15s %5d %10s %16s %5d %5d (%.1f%%) %v %v %s\n",
			row.start.Seconds(), row.end.Seconds(), s.Src.Addr(), s.Src.Port(), s.Dst.Addr(), s.Dst.Port(), ssrc,
			strings.Join(row.payloads, ", "), row.packets, lost, 100*float64(lost)/float64(expected), row.deltas, row.jitters, problem)
	}
	return append(dst, strings.Repeat("=", 62)+"\n"...)
}
