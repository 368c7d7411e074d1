package dissect_test

import (
	"testing"

	"uplens/dissect"
	"uplens/layers"
)

// Programs store these numbers, so a new constant goes after the others.
func TestReleasedNumbersStay(t *testing.T) {
	wantNumbered(t, 0, []dissect.Format{
		dissect.Unknown, dissect.Other, dissect.AMRBE, dissect.AMROA, dissect.AMRWBBE, dissect.AMRWBOA,
		dissect.GSMFR, dissect.GSMEFR, dissect.GSMHR, dissect.GSMHRRaw, dissect.PCMA, dissect.PCMU,
		dissect.CSData, dissect.RED, dissect.TelephoneEvent, dissect.ComfortNoise,
		dissect.IuUPAMR, dissect.IuUPAMRWB, dissect.IuUPEFR, dissect.IuUPFR, dissect.IuUPHR, dissect.IuUPPCM, dissect.IuUPTransparent,
		dissect.IuUPOther,
	})
	wantNumbered(t, 1, []dissect.Profile{dissect.ProfileRTP, dissect.ProfileIu, dissect.ProfileNb, dissect.ProfileNbSIP, dissect.ProfileAoIP})
	wantNumbered(t, 0, []layers.Codec{
		layers.CodecNone, layers.CodecAMR, layers.CodecAMRWB, layers.CodecFR, layers.CodecEFR, layers.CodecHR, layers.CodecPCM, layers.CodecCSData,
	})
}

func wantNumbered[T ~uint8](t *testing.T, first int, constants []T) {
	t.Helper()
	for i, c := range constants {
		if int(c) != first+i {
			t.Errorf("the %T %v is %d, and was released as %d", c, c, c, first+i)
		}
	}
}
