package rules

// The reasons why a rule could not be judged.
const (
	whyLoss        = "packets were lost"
	whyDamage      = "a damaged packet hides the evidence"
	whySnapped     = "the snap length cut the payload"
	whyEnded       = "the capture ends too soon"
	whyBeforeStart = "the capture begins too late"
	whyChanging    = "signalling had just changed"
	whyBadFrame    = "frames were marked bad"
	whyFormat      = "the payload is no format that uplens decodes"
	whyOneWay      = "the way back is not in the capture"
)
