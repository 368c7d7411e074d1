package rules

// Rule is a rule's place in the catalogue.
type Rule uint8

// The rules. The catalogue files describe each.
const (
	SequenceGap Rule = iota
	SequenceJump
	Duplicate
	Reordered
	FramesMissing
	TimestampStep
	TimestampDrift
	MarkerMissing
	MarkerUnexpected
	SSRCChange
	PayloadType
	Header
	Port
	PacketTime
	Malformed
	DTMFNotAllowed
	DTMFEvent

	ModeJump
	ModePeriod
	ModeSet
	InitialMode
	SIDCadence
	CMRInvalid
	CMRIgnored
	AMRLength
	FrameType
	AMRPadding
	OctetAligned
	AMRNoData
	BadFrame
	AMRCRC
	Interleaving
	RTCPRateControl

	GSMLength
	Signature
	HRFormat
	HRToC
	SIDCodeWord
	GSMSIDCadence
	GSMNoData
	PCMDTX

	HeaderCRC
	PayloadCRC
	IuMalformed
	PDUType
	RFCIUnknown
	PayloadLength
	RFCISize
	NoSIDRFCI
	FrameNumber
	FQC
	InitUnanswered
	DataBeforeInit
	NACK
	RateControlUnanswered
	RateControlIgnored
	TimeAlignment

	MuxLength
	MuxReservedBit
	MuxFirstHeaders
	MuxNotNegotiated
	MuxPort
	MuxNegotiation
	MuxDSCP
	MuxRedundancy
	MuxRTCP
	CSDataLength
	REDMalformed
	REDBlock
	REDMismatch
	REDLevel
	REDSpeech

	FormatMismatch
	OneWay
	NoMedia
	WrongEndpoint
	FrameDropped
	FrameAltered
	QualityMapping
	GatewayRateControl
	CaptureDuplicate
	CaptureSnapped
	CaptureTruncated
	CaptureDropped
	gateLoss
	gateJitter
	gateExpectation

	ruleCount
)

// streamRules is how many rules, from the first on, are judged on each stream.
const streamRules = CaptureDuplicate
