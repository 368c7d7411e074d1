package report

import (
	"cmp"
	"strings"

	"uplens/dissect"
)

// Protection is what became of a stream's encryption. It is empty where none is known.
type Protection string

// The outcomes.
const (
	Decrypted        Protection = "decrypted"
	NoKey            Protection = "no key"
	WrongKey         Protection = "wrong key"
	UnsupportedSuite Protection = "unsupported suite"
	// NotDecrypted is for packets that the snap length cut, and for a monitor that was not told to decrypt.
	NotDecrypted Protection = "not decrypted"
)

// spellings holds the codecs whose names are written otherwise than their media subtypes.
var spellings = map[string]string{"opus": "Opus", "speex": "Speex", "ilbc": "iLBC", "g722": "G.722", "g729": "G.729", "g723": "G.723.1"}

// Carries names the payload for a reader: "amr-oa", "amr-oa, decrypted", "Opus" or "AMR in SRTP, no key".
func (s *Stream) Carries() string {
	name := s.Format.String()
	codec := cmp.Or(spellings[strings.ToLower(s.Codec)], s.Codec)
	switch {
	case s.Format != dissect.Other || codec == "":
	case s.Detection.Basis == Signalled:
		name = codec
	default: // the payloads are not what was negotiated, or ZRTP or DTLS hides them
		name += " (SDP: " + codec + ")"
	}
	switch {
	case s.SRTP != "" && s.SRTP != Decrypted:
		return name + " in SRTP, " + string(s.SRTP)
	case s.SRTP == Decrypted || s.ESP == Decrypted:
		return name + ", decrypted"
	}
	return name
}

// WhyUndecoded says what kept an Undecoded stream's payload from being checked, and how to get past it.
// It is empty where neither signalling nor a key tells.
func (s *Stream) WhyUndecoded() string {
	switch {
	case s.SRTP == NoKey:
		return s.Carries() + " (--srtp-key gives one)"
	case s.SRTP == WrongKey:
		return s.Carries() + " (packets fail authentication under every key)"
	case s.SRTP == NotDecrypted:
		return s.Carries() + " (that takes whole packets, and in the monitor --decrypt)"
	case s.SRTP == Decrypted && s.Format != dissect.Other:
		return "SRTP that came before its key"
	case s.SRTP == UnsupportedSuite:
		return s.Carries()
	case s.Format == dissect.Other && s.Codec != "" && s.Detection.Basis == Signalled:
		return s.Carries() + ", which uplens does not decode"
	}
	return ""
}
