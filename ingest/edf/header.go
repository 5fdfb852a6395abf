package edf

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

const (
	// blockSize is the size of the fixed header, and of each signal's part of the rest.
	blockSize = 256
	// maxRecordBytes bounds a data record. Some writers put a whole recording in one.
	maxRecordBytes = 1 << 30
)

type header struct {
	simulated     bool
	coding        format.Coding
	reserved      string
	start         time.Time
	startText     string
	size          int64
	records       int64 // as declared; -1 if unknown
	recordSeconds float64
	recordBytes   int
	signals       []signal
	// declaredSize is what the header says of its own size, which the signal count overrules.
	declaredSize string
}

type signal struct {
	label, unit string
	// ranges holds the physical minimum and maximum, then the digital ones.
	ranges    [4]string
	perRecord int
	offset    int // of its bytes in a record
}

func (s signal) isAnnotations() bool {
	return strings.EqualFold(s.label, "EDF Annotations") || strings.EqualFold(s.label, "BDF Annotations")
}

// field returns a header field without its padding, which some writers make of NULs.
func field(b []byte) string { return strings.Trim(string(b), " \x00") }

func integer(text string) (int64, bool) {
	value, ok := textfile.ParseNumber(text)
	return int64(value), ok && value == math.Trunc(value) && math.Abs(value) < 1e15
}

func parseHeader(in *format.Input) (*header, error) {
	fixed := in.Head
	if len(fixed) < blockSize {
		return nil, fmt.Errorf("it ends inside its header, after %d bytes; %s", len(fixed), format.Damaged)
	}
	if shift := dateShift(fixed); shift != 0 {
		return nil, fmt.Errorf("its header is shifted: the start date is at byte %d, not 168, so the patient or recording field before it has the wrong length; %s", 168+shift, format.Damaged)
	}
	h := &header{coding: format.Int16, reserved: field(fixed[192:236]), declaredSize: field(fixed[184:192])}
	if fixed[0] == 0xff {
		h.coding = format.Int24
	}
	h.startText = field(fixed[168:176]) + " " + field(fixed[176:184])
	h.start = parseStart(h.startText, field(fixed[88:168]))
	h.simulated = strings.HasSuffix(field(fixed[88:168]), edfwrite.SimulatedEquipment)

	count, ok := integer(field(fixed[252:256]))
	if !ok {
		return nil, badField("number of signals", field(fixed[252:256]))
	}
	if err := format.CheckChannels(int(count)); err != nil {
		return nil, err
	}
	if h.records, ok = integer(field(fixed[236:244])); !ok || h.records < -1 {
		return nil, badField("number of data records", field(fixed[236:244]))
	}
	if h.recordSeconds, ok = textfile.ParseNumber(field(fixed[244:252])); !ok || h.recordSeconds < 0 {
		return nil, badField("duration of a data record", field(fixed[244:252]))
	}
	if h.size = blockSize * (count + 1); h.size > in.File.Size() {
		return nil, fmt.Errorf("it ends inside its header: %d signals need %d bytes, and the file has %d; %s", count, h.size, in.File.Size(), format.Damaged)
	}
	table := make([]byte, h.size-blockSize)
	if err := format.ReadFull(in.File, table, blockSize); err != nil {
		return nil, err
	}
	return h, h.parseSignals(table, int(count))
}

func (h *header) parseSignals(table []byte, count int) error {
	// The table holds each field for all signals before the next field.
	cell := func(start, width, i int) []byte { return table[start*count+i*width:][:width] }
	var wording []byte
	for i := range count {
		wording = fmt.Appendf(wording, "%s %s ", field(cell(0, 16, i)), field(cell(96, 8, i)))
	}
	for i := range count {
		s := signal{label: decodeField(cell(0, 16, i), wording), unit: decodeField(cell(96, 8, i), wording), offset: h.recordBytes}
		for j := range s.ranges {
			s.ranges[j] = field(cell(104+8*j, 8, i))
		}
		perRecord, ok := integer(field(cell(216, 8, i)))
		if !ok || perRecord < 0 {
			return badField(fmt.Sprintf("number of samples in a record for signal %d (%q)", i+1, s.label), field(cell(216, 8, i)))
		}
		if int64(h.recordBytes)+perRecord*int64(h.coding.Size()) > maxRecordBytes {
			return fmt.Errorf("its header claims data records larger than the limit of %d GiB; %s", maxRecordBytes>>30, format.Damaged)
		}
		s.perRecord = int(perRecord)
		h.recordBytes += s.perRecord * h.coding.Size()
		h.signals = append(h.signals, s)
	}
	if h.recordBytes == 0 {
		return fmt.Errorf("its header gives every signal 0 samples in a record; %s", format.Damaged)
	}
	return nil
}

func decodeField(b, wording []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	text := field(b)
	// A fixed width can cut a UTF-8 letter in two.
	if n := len(text) - 1; n == len(b)-1 && n > 0 && text[n] >= 0xc2 {
		if whole := text[:n]; strings.ToValidUTF8(whole, "") == whole && len([]rune(whole)) < n {
			return whole
		}
	}
	return textfile.DecodeLike([]byte(text), wording)
}

func badField(name, text string) error {
	return fmt.Errorf("its header gives %q as the %s; %s", text, name, format.Damaged)
}

var (
	dateAndTime = regexp.MustCompile(`\d\d\.\d\d\.\d\d\d\d\.\d\d\.\d\d`)
	startFields = regexp.MustCompile(`^(\d+)\D+(\d+)\D+(\d+|yy) (\d+)\D+(\d+)\D+(\d+)$`)
	fullYear    = regexp.MustCompile(`^Startdate \d\d-[A-Za-z]{3}-(\d{4})`)
)

// dateShift returns how far the start date lies from its place, or zero.
func dateShift(fixed []byte) int {
	const from = 152
	if at := dateAndTime.FindIndex(fixed[from:200]); at != nil && !dateAndTime.Match(fixed[168:184]) {
		return from + at[0] - 168
	}
	return 0
}

// parseStart reads "dd.mm.yy hh.mm.ss". It returns the zero time for an impossible one.
func parseStart(text, recordingField string) time.Time {
	match := startFields.FindStringSubmatch(text)
	if match == nil {
		return time.Time{}
	}
	var n [6]int
	for i := range n {
		n[i], _ = strconv.Atoi(match[i+1])
	}
	year := 1985 + (n[2]+15)%100 // the standard's two digits mean 1985 to 2084
	if full := fullYear.FindStringSubmatch(recordingField); full != nil {
		if y, _ := strconv.Atoi(full[1]); match[3] == "yy" || y%100 == n[2] {
			year = y
		}
	}
	start := time.Date(year, time.Month(n[1]), n[0], n[3], n[4], n[5], 0, time.UTC)
	if start.Day() != n[0] || int(start.Month()) != n[1] || n[3] > 23 || n[4] > 59 || n[5] > 59 {
		return time.Time{}
	}
	// The standard's date for one that is unknown or has been withheld. A time of day that was left stays, on 1 January 1970.
	if unknown := time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC); start.Equal(unknown) {
		return time.Time{}
	} else if start.Truncate(24 * time.Hour).Equal(unknown) {
		return time.Unix(0, 0).UTC().Add(start.Sub(unknown))
	}
	return start
}
