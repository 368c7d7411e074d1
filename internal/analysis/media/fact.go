package media

// Fact is something that the analysis has seen happen. A name in brackets is the Event field that has the details.
type Fact uint8

// The facts about the PDU in hand, in the order in which they are raised.
const (
	NewContext Fact = iota // its Context is not that of the last PDU, or has just come into force
	Break                  // PDUs before it, or its own frames, are missing [Unknown]
	EdgeHidden             // so a talkspurt may have started unseen [Unknown]

	SelectionMade // its sender has said in RTCP how it multiplexes
	Multiplexed
	MuxFlawed    // in place of Multiplexed [Flaws]
	OfferKnown   // it is multiplexed, and the peer's RTCP says what that takes
	MuxAgreed    // the peer offered what it uses
	MuxElsewhere // in place of MuxAgreed: it goes to another port than the offered one
	SoundHeader
	FlawedHeader // in place of SoundHeader [Flaws]
	HasPayload   // it is no keep-alive
	KeyUpdate    // it is a telephone event
	KeyHeld      // for each event in it that has been reported before [Keys, Unknown]
	Noise        // it is comfort noise
	SoundPayload
	DefectPayload // in place of SoundPayload: damaged or snapped [Defect]

	Control     // it is an Iu UP control PDU
	NewTable    // it completes an Initialisation [Table, Unknown]
	IuData      // it is an Iu UP data PDU
	NoCRC       // in place of IuData: one without a payload CRC
	Numbered    // its frame number follows the last
	Misnumbered // in place of Numbered [Numbers]
	Tabled      // an Initialisation has defined its RFCI
	Untabled    // in place of Tabled, on a first PDU

	Blocks       // it holds RFC 2198 blocks [Blocks]
	HasExtended  // it has the header of TW-TS-001 or 002
	HasFrames    // it holds frames, without Iu framing
	HasNoData    // in place of HasFrames: one of them is NO_DATA
	Request      // its CMR is a mode of the set, or none
	OddRequest   // in place of Request
	RequestFlips // its CMR, like that of many before it, differs from the last
	SameEVSShape // its EVS has the packing, CMR, frame type and bandwidth of the last
	NewEVSShape  // in place of SameEVSShape
	Sized        // it has a length that its Context allows
	Missized     // in place of Sized [Length]

	OnTime        // its timestamp follows the last [Stream.Clock]
	Pause         // in place of OnTime: it leaves out whole frames [Length, where PCM or CSData kept silent for so long]
	Misstep       // in place of OnTime: it goes back, stands still or leaves the grid [Unknown]
	Bundled       // it has several frames that are no repeats [Length, Unknown]
	InStep        // the timestamps keep to the capture's clock
	InTalkspurt   // it has no marker, and follows speech
	TalkspurtEdge // in place of InTalkspurt

	// These come for each of its frames [Frame].
	GoodFrame
	BadFrame    // in place of GoodFrame
	InvalidSID  // a GSM SID with a damaged code word
	Obeyed      // speech within the peer's rate limit
	SameMode    // speech in the mode of the last speech frame
	NewMode     // in place of SameMode
	FirstSpeech // the stream's first
	SteadyFrame // good speech that follows a frame of its mode at once [Distance, Stream.Last]
	Transition  // in place of SteadyFrame: any other good speech or SID

	Snapped // the snap length cut its payload

	pduFacts
)

// The facts that come later than their PDU, or belong to none. Their Event has a Place, and no PDU.
// Where Unknown is set, the capture lacks the evidence for the fact.
const (
	Start    Fact = pduFacts + iota // of the stream
	End                             // of the stream
	NewCodec                        // the stream has changed its codec

	Gap               // sequence numbers that never came [Numbers, Heard, Unknown]
	NumberJump        // the numbering restarted [Numbers]
	Resent            // a PDU came again, too late to be the capture's copy [Numbers]
	NumberReused      // a number came again with other contents [Numbers]
	Reordered         // a PDU came after a later one [Numbers]
	Copied            // the capture recorded a PDU twice
	Looped            // in place of Copied: a PDU goes round and round within one host
	NewSSRC           // the stream replaces another [Replaced]
	AnsweredElsewhere // its source receives on another port [Port]
	Drifted           // its timestamps have left the clock [Drift, Unknown]
	KeyPlaced         // a telephone event was compared with the audio around it [TimeBase, Unknown]
	KeyEndless        // a telephone event is over, and had no end packet [Keys.Before, Unknown]

	Authentic   // an SRTP packet has the right tag
	Unauthentic // one between two such has not

	// These say what the listener got [Heard].
	Dropout    // speech broke off
	LateFrames // too many frames came too late to be played
	Monotone   // digital silence, or one frame again and again
	LoneFrames // single speech frames at the rhythm of SIDs
	Leapt      // the timestamp skipped frames in no time, as it often has
	Played     // with no details: a stream with speech has ended

	Unoffered       // a multiplexed PDU that the peer has not offered to take [Mux, Unknown]
	SelectionUntrue // the PDUs do not do what RTCP selected [Mux]
	IrregularOffer  // an offer that differs from the last, or has reserved values [From, Mux]
	SecondMuxPort   // an address offers another port on another leg [From, Mux]
	RTCPMultiplexed // RTCP inside a multiplexed datagram [From]
	RTCPOnRTPPort   // RTCP between the ports of the RTP [From]
	RTCPAdaptation  // a rate request in RTCP [From]

	Answered   // an Iu UP request of the stream has its answer [Procedure]
	Unanswered // it has none [Procedure, Unknown]
	Acked      // the answer to its Initialisation came after the request
	EarlyData  // a data PDU came before that answer [Length, Unknown]
	Aligned    // the source accepted a Time Alignment, though it does not transcode [Unknown]
	Unshifted  // it accepted one, and kept its timing [Length]
	Disobeyed  // speech above the peer's rate limit, after the time to react [Barred, Unknown]
	Complied   // such speech has ended, or the stream has [Barred]

	// These are about TFO inside PCM [TFO].
	TFOFound    // its first frame; or its first message, in a stream that ends without a frame
	TFOSound    // a frame with nothing wrong
	TFOUnsynced // in place of TFOSound: wrong sync bits, between two good frames
	TFOCorrupt  // in place of TFOSound: a bad CRC or parity

	TwoWay      // the stream's call has media both ways
	OneWay      // the way back is silent [Silence, Unknown]
	StillOneWay // it has stayed so for longer [Length]
	HasMedia    // the stream's call has media
	LeftOneWay  // the SDP leaves the way back silent to the end [Silence]
	SourceMoved // it has taken over from another port of its host, and no SDP names its own [Port, Unknown]
	Overlap     // another source speaks to its destination too [Rival, Length]

	// These are raised on a call, against one sender.
	NoMedia      // a leg has none, though the call was answered [Silence, Unknown]
	FlawedAnswer // [SDP]
	FlawedFormat // [SDP]
	RABRequested // RANAP asks for a bearer for speech [RAB]

	// These are raised on the stream that leaves a gateway [Relay].
	Forwarded      // a frame was found again
	Altered        // with other bits [Unknown]
	Dropped        // a frame did not leave; on the way back where its leg has no stream [Length, Unknown]
	QualityMapped  // its quality mark was compared
	Remarked       // and is wrong
	DigitPassed    // a digit left too [Digit]
	DigitDropped   // it did not [Digit, Unknown]
	RequestPassed  // a rate request left in time
	RequestDropped // it did not [Unknown]
	RequestLapsed  // it left as a CMR, and a later packet lacks it
	RaiseWithheld  // a higher limit did not leave

	SeenAtPlaces // the capture saw the stream at several places on its way
	LostOnHop    // PDUs that one of them saw reached none after it [Hop, Heard, Unknown]
	Refused      // a node has answered its packets with errors [Refusal]
	Marked       // its speech had a DiffServ class [Marking]
	LossReported // its receiver has counted its loss in RTCP [Counts]

	StrayCircuit // the stream is on another Osmux circuit than its receiver announced [Announced, Length]

	InCells     // the stream comes in ATM cells
	CellLost    // its VC has lost one
	CellDamaged // its VC has had one with a bad header [Damage]
	WireFault   // the TDM pseudowire of which it is the first busy timeslot has a fault [Wire, Unknown]

	CaptureDropped // of the capture: it lost packets [Drops]
	CaptureCut     // of the capture: it ends inside a packet [Damage]
	ESPAltered     // of the capture: an ESP packet fails its integrity check, between two that pass [Alteration]

	FactCount
)

// OfPDU reports whether the fact is about the PDU in hand.
func (f Fact) OfPDU() bool { return f < pduFacts }

// Facts is a list of facts.
type Facts []Fact

// Reason says why the capture does not show something. It is empty where the capture does.
type Reason string

// The reasons that many facts share.
const (
	WhyLoss     Reason = "packets were lost"
	WhyDamage   Reason = "a damaged packet hides the evidence"
	WhySnapped  Reason = "the snap length cut the payload"
	WhyHole     Reason = "the capture has a hole, in which signalling may have changed the terms"
	WhyEnded    Reason = "the capture ends too soon"
	WhyNoTable  Reason = "no whole Initialisation is in the capture"
	WhyNoFormat Reason = "the payload is no format that uplens decodes"
)
