// Package rules holds the rules, each in the file of its id.
package rules

import (
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// Catalogue lists the rules in the order of a report, grouped by the part of the id before the dot.
var Catalogue = rule.NewCatalogue(
	rtpSequenceGap,
	rtpSequenceJump,
	rtpDuplicate,
	rtpReordered,
	rtpFramesMissing,
	rtpTimestampStep,
	rtpTimestampDrift,
	rtpMarkerMissing,
	rtpMarkerUnexpected,
	rtpSSRCChange,
	rtpLoop,
	rtpSSRCOverlap,
	rtpPayloadType,
	rtpHeader,
	rtpPort,
	rtpPacketTime,
	rtpMalformed,
	srtpAuthentication,
	dtmfNotAllowed,
	dtmfEvent,
	dtmfTimeBase,
	amrModeJump,
	amrModePeriod,
	amrModeSet,
	amrInitialMode,
	amrSIDCadence,
	amrCMRInvalid,
	amrCMRIgnored,
	amrCMRFlips,
	amrLength,
	amrFrameType,
	amrPadding,
	amrOctetAligned,
	amrNoData,
	amrBadFrame,
	amrCRC,
	amrInterleaving,
	amrRTCPRateControl,
	gsmLength,
	gsmSignature,
	gsmHRFormat,
	gsmHRToC,
	gsmSIDCodeword,
	gsmSIDCadence,
	gsmSIDInvalid,
	gsmNoData,
	pcmDTX,
	iuupHeaderCRC,
	iuupPayloadCRC,
	iuupMalformed,
	iuupPDUType,
	iuupRFCIUnknown,
	iuupPayloadLength,
	iuupRFCISize,
	iuupNoSIDRFCI,
	iuupFrameNumber,
	iuupFQC,
	iuupInitUnanswered,
	iuupDataBeforeInit,
	iuupNACK,
	iuupRateControlUnanswered,
	iuupRateControlIgnored,
	iuupTimeAlignment,
	muxLength,
	muxReservedBit,
	muxFirstHeaders,
	muxNotNegotiated,
	muxPort,
	muxNegotiation,
	muxDSCP,
	muxRedundancy,
	muxRTCP,
	csdataLength,
	redMalformed,
	redBlock,
	redMismatch,
	redLevel,
	redSpeech,
	mediaDropout,
	mediaLate,
	mediaSilence,
	mediaLoneFrames,
	callFormatMismatch,
	callOneWay,
	callLeftOneWay,
	callNoMedia,
	callWrongEndpoint,
	callDirection,
	callSourcePort,
	sdpAnswer,
	sdpFormat,
	gatewayFrameDropped,
	gatewayFrameAltered,
	gatewayQualityMapping,
	gatewayRateControl,
	gatewayEventDropped,
	pathLoss,
	pathUnreachable,
	pathDSCP,
	pathReceiverReport,
	captureDuplicate,
	captureSnapped,
	captureTruncated,
	captureDropped,
	gateLoss,
	gateJitter,
	gateMOS,
	gateGap,
	gateLate,
	gateTransit,
	gateExpectation,
)

// All describes the rules.
func All() []rule.Info {
	all := make([]rule.Info, len(Catalogue.Rules))
	for i, r := range Catalogue.Rules {
		all[i] = r.Info
	}
	return all
}

// Lookup finds a rule by its id.
func Lookup(id report.RuleID) (rule.Info, bool) {
	for _, r := range Catalogue.Rules {
		if r.ID == id {
			return r.Info, true
		}
	}
	return rule.Info{}, false
}
