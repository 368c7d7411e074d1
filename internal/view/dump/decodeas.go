package dump

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/input/circuit"
	"uplens/internal/view/browse"
	"uplens/internal/view/field"
)

// DecodeAs holds the rules of tshark's -d.
type DecodeAs struct {
	// Ignored lists those about protocols that uplens takes no hints on.
	Ignored []string
	// families has, by payload type, the formats that a dissector's name stands for. The first is tshark's default.
	families map[uint8][]dissect.Format
}

var familyOfDissector = map[string][]dissect.Format{
	"amr":    {dissect.AMROA, dissect.AMRBE, dissect.AMRWBOA, dissect.AMRWBBE},
	"amr_wb": {dissect.AMRWBOA, dissect.AMRWBBE},
	"iuup":   append([]dissect.Format{dissect.IuUPAMR}, slices.DeleteFunc(dissect.Formats(), func(f dissect.Format) bool { return !f.IuFramed() })...),
}

var formatOfDissector = map[string]string{"rtpevent": "telephone-event", "rtp_rfc2198": "red", "rtp.rfc2198": "red"}

// decodeAsForm is LAYER==N,PROTOCOL, where N may be FIRST-LAST or FIRST:COUNT.
var decodeAsForm = regexp.MustCompile(`^\s*([\w.]+)\s*==?\s*(\w+)(?:([-:])(\w+))?\s*,\s*([\w.-]+)\s*$`)

// Add takes a rule. What the analysis must know from the start goes into given.
func (d *DecodeAs) Add(text string, given *options.Analysis) error {
	m := decodeAsForm.FindStringSubmatch(text)
	if m == nil {
		return errors.New("write a rule such as udp.port==4000,rtp or rtp.pt==96,amr")
	}
	layer, protocol := m[1], m[5]
	switch {
	case layer == "udp.port" && slices.Contains([]string{"rtp", "rtcp", "nb_rtpmux"}, protocol):
		first, last, err := numberRange(m[2], m[3], m[4], 65535)
		if err != nil {
			return err
		}
		ports, err := options.ParseSelector(fmt.Sprintf(":%d-%d", first, last))
		given.RTP = append(given.RTP, ports)
		return err
	case layer == "rtp.pt":
		first, last, err := numberRange(m[2], m[3], m[4], 127)
		for pt := first; err == nil && pt <= last; pt++ {
			err = d.addType(uint8(pt), protocol, given)
		}
		return err
	}
	d.Ignored = append(d.Ignored, text)
	return nil
}

func numberRange(from, separator, to string, most uint64) (first, last uint64, err error) {
	first, err = strconv.ParseUint(from, 0, 32)
	last = first
	if err == nil && separator != "" {
		last, err = strconv.ParseUint(to, 0, 32)
	}
	if separator == ":" {
		last = first + last - 1
	}
	if err != nil || first > last || last > most {
		return 0, 0, fmt.Errorf("%s is no number or range from 0 to %d", field.Excerpt(from+separator+to), most)
	}
	return first, last, nil
}

func (d *DecodeAs) addType(pt uint8, protocol string, given *options.Analysis) error {
	if family, ok := familyOfDissector[protocol]; ok {
		if d.families == nil {
			d.families = map[uint8][]dissect.Format{}
		}
		d.families[pt] = family
		return nil
	}
	if name, ok := formatOfDissector[protocol]; ok {
		protocol = name
	}
	if err := given.Add("decode-as", fmt.Sprintf("%s@pt=%d", protocol, pt)); err != nil {
		return fmt.Errorf("rtp.pt takes amr, amr_wb, iuup, rtpevent, rtp_rfc2198 or a format: %w", err)
	}
	return nil
}

// Apply analyses the capture again if a stream was found in no format of the family that its payload type was given.
// Within the family, detection knows better: tshark's names say neither the packing nor, for Iu UP, the codec.
func (d *DecodeAs) Apply(ctx context.Context, s *browse.Session) error {
	st := s.State()
	if !st.Done {
		return nil
	}
	with := st.Analysis
	with.Formats = slices.Clone(with.Formats)
	for _, stream := range st.Report.Streams {
		if stream.PayloadType == nil {
			continue
		}
		family := d.families[*stream.PayloadType]
		_, isForced := options.Pick(st.Analysis.Formats, stream.Src, stream.Dst, *stream.PayloadType)
		if family == nil || isForced || slices.Contains(family, stream.Format) {
			continue
		}
		if err := with.Add("decode-as", fmt.Sprintf("%v@%v", family[0], circuit.End(stream.Src))); err != nil {
			return err
		}
	}
	if len(with.Formats) > len(st.Analysis.Formats) {
		s.Reanalyse(with)
		s.Wait(ctx)
	}
	return nil
}
