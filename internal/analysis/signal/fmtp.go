package signal

import (
	"cmp"
	"strconv"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/signal/sdp"
	"uplens/layers"
)

// fmtp is how the SDP parameters of a format are read and checked. Either function may be nil.
type fmtp struct {
	read func(*Payload, sdp.Format)
	flaw func(sdp.Format, *Payload) Flaw
}

var (
	amrFmtp = fmtp{(*Payload).readAMR, amrFlaw}
	// fmtps lists the formats that have parameters.
	fmtps = map[dissect.Format]fmtp{
		dissect.AMRBE: amrFmtp, dissect.AMROA: amrFmtp, dissect.AMRWBBE: amrFmtp, dissect.AMRWBOA: amrFmtp,
		dissect.GSMFR: extendedBy("tw-ts-001"), dissect.GSMEFR: extendedBy("tw-ts-001"), dissect.GSMHR: extendedBy("tw-ts-002"),
		dissect.EVS: {(*Payload).readEVS, evsFlaw}, dissect.TelephoneEvent: {read: (*Payload).readEvents},
	}
)

func extendedBy(parameter string) fmtp {
	return fmtp{read: func(p *Payload, f sdp.Format) {
		value, _ := f.Param(parameter)
		p.Extended = value == "1"
	}}
}

// readAMR reads the parameters of RFC 4867 §8.1.
func (p *Payload) readAMR(f sdp.Format) {
	number := func(name string) int {
		value, _ := f.Param(name)
		n, _ := strconv.Atoi(cmp.Or(value, "0"))
		return n
	}
	o := &p.Params
	o.CRC, o.RobustSorting, o.Interleaving = number("crc") == 1, number("robust-sorting") == 1, number("interleaving") > 0
	if number("octet-align") == 1 || o.CRC || o.RobustSorting || o.Interleaving {
		if o.Format == dissect.AMRBE {
			o.Format = dissect.AMROA
		} else {
			o.Format = dissect.AMRWBOA
		}
	}
	p.readModes(f, o.Codec())
}

// readModes reads the parameters that AMR shares with the IO mode of EVS.
func (p *Payload) readModes(f sdp.Format, id layers.Codec) {
	period, _ := f.Param("mode-change-period")
	neighbor, _ := f.Param("mode-change-neighbor")
	p.EvenPeriod, p.Neighbor = period == "2", neighbor == "1"
	if list, ok := f.Param("mode-set"); ok {
		modes, _ := layers.ParseModeSet(list) // an unreadable set restricts nothing
		p.Modes = modes & id.Modes()
	}
}

// readEvents reads a list such as 0-15,66 (RFC 4733 §2.4).
func (p *Payload) readEvents(f sdp.Format) {
	for number := range strings.FieldsFuncSeq(f.Fmtp, func(r rune) bool { return r < '0' || r > '9' }) {
		code, _ := strconv.ParseUint(number, 10, 8) // one that is too big gives 255
		p.TopEvent = max(p.TopEvent, layers.EventCode(code))
	}
}
