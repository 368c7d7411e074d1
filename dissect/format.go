package dissect

import (
	"fmt"
	"strings"

	"uplens/layers"
)

// Format is the way that an RTP payload is packed.
type Format uint8

// The formats. Unknown is no verdict yet; Other is RTP that carries none of the rest.
const (
	Unknown Format = iota
	Other
	AMRBE
	AMROA
	AMRWBBE
	AMRWBOA
	GSMFR
	GSMEFR
	GSMHR
	GSMHRRaw
	PCMA
	PCMU
	CSData
	RED
	TelephoneEvent
	ComfortNoise
	IuUPAMR
	IuUPAMRWB
	IuUPEFR
	IuUPFR
	IuUPHR
	IuUPPCM
	IuUPTransparent
	formatCount
)

const noAoIPType = -1

var formats = [formatCount]struct {
	name     string
	codec    layers.Codec
	clock    int
	aoipType int // TS 48.103 table 5.4.2.2.1
}{
	Unknown:         {"unknown", layers.CodecNone, 0, noAoIPType},
	Other:           {"other", layers.CodecNone, 0, noAoIPType},
	AMRBE:           {"amr-be", layers.CodecAMR, 8000, 112},
	AMROA:           {"amr-oa", layers.CodecAMR, 8000, 112},
	AMRWBBE:         {"amrwb-be", layers.CodecAMRWB, 16000, 113},
	AMRWBOA:         {"amrwb-oa", layers.CodecAMRWB, 16000, 113},
	GSMFR:           {"gsm-fr", layers.CodecFR, 8000, 3},
	GSMEFR:          {"gsm-efr", layers.CodecEFR, 8000, 110},
	GSMHR:           {"gsm-hr", layers.CodecHR, 8000, 111},
	GSMHRRaw:        {"gsm-hr-raw", layers.CodecHR, 8000, 111},
	PCMA:            {"pcma", layers.CodecPCM, 8000, 8},
	PCMU:            {"pcmu", layers.CodecPCM, 8000, 0},
	CSData:          {"csdata", layers.CodecCSData, 8000, 120},
	RED:             {"red", layers.CodecNone, 0, 121},
	TelephoneEvent:  {"telephone-event", layers.CodecNone, 0, noAoIPType},
	ComfortNoise:    {"comfort-noise", layers.CodecNone, 0, noAoIPType},
	IuUPAMR:         {"iuup-amr", layers.CodecAMR, 16000, noAoIPType},
	IuUPAMRWB:       {"iuup-amrwb", layers.CodecAMRWB, 16000, noAoIPType},
	IuUPEFR:         {"iuup-efr", layers.CodecEFR, 16000, noAoIPType},
	IuUPFR:          {"iuup-fr", layers.CodecFR, 16000, noAoIPType},
	IuUPHR:          {"iuup-hr", layers.CodecHR, 16000, noAoIPType},
	IuUPPCM:         {"iuup-pcm", layers.CodecPCM, 16000, noAoIPType},
	IuUPTransparent: {"iuup-transparent", layers.CodecCSData, 16000, noAoIPType},
}

// Formats returns the formats that a stream can have.
func Formats() []Format {
	var all []Format
	for f := Other; f < formatCount; f++ {
		if f != ComfortNoise {
			all = append(all, f)
		}
	}
	return all
}

// ParseFormat reads a format's name, such as "amr-be".
func ParseFormat(name string) (Format, error) { return parseName("format", name, Formats()) }

func (f Format) String() string { return formats[f].name }

// MarshalText writes the format's name.
func (f Format) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads the format's name.
func (f *Format) UnmarshalText(text []byte) (err error) {
	*f, err = ParseFormat(string(text))
	return err
}

// Codec returns the codec whose frames the format carries.
func (f Format) Codec() layers.Codec { return formats[f].codec }

// ClockRate returns the RTP clock in Hz, or 0 where the format does not fix it.
func (f Format) ClockRate() int { return formats[f].clock }

// AoIPPayloadType returns the number that TS 48.103 §5.4.2.2 fixes for the format's codec.
func (f Format) AoIPPayloadType() (uint8, bool) {
	return uint8(formats[f].aoipType), formats[f].aoipType != noAoIPType
}

// IuFramed reports whether the payload is an Iu UP or Nb UP PDU in support mode.
func (f Format) IuFramed() bool { return f >= IuUPAMR && f <= IuUPPCM }

// OctetAligned reports whether the format is the octet-aligned mode of RFC 4867.
func (f Format) OctetAligned() bool { return f == AMROA || f == AMRWBOA }

// Auxiliary reports whether the format rides along in a stream of another format.
func (f Format) Auxiliary() bool { return f == TelephoneEvent || f == ComfortNoise }

func parseName[T fmt.Stringer](kind, name string, all []T) (T, error) {
	names := make([]string, len(all))
	for i, v := range all {
		if names[i] = v.String(); strings.EqualFold(names[i], name) {
			return v, nil
		}
	}
	var none T
	return none, fmt.Errorf("unknown %s %q: use one of %s", kind, name, strings.Join(names, ", "))
}
