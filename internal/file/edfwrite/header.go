package edfwrite

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

func (l *layout) header() ([]byte, error) {
	// A signal's fields: label, transducer, unit, physical and digital range, filters, samples, reserved.
	widths := [...]int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32}
	var signals [][len(widths)]string
	for _, s := range l.signals {
		signals = append(signals, [...]string{ascii(s.Name, 16), "", ascii(s.Unit, 8), decimal(s.Min), decimal(s.Max),
			strconv.Itoa(-digitalMax), strconv.Itoa(digitalMax), "", strconv.Itoa(s.perRecord), ""})
	}
	variant := ""
	if l.annotationBytes > 0 {
		signals = append(signals, [...]string{"EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", strconv.Itoa(l.annotationBytes / 2), ""})
		if variant = "EDF+C"; len(l.runs) > 1 {
			variant = "EDF+D"
		}
	}
	start, date := l.Start, strings.ToUpper(l.Start.Format("02-Jan-2006"))
	if start.Year() < 1985 || start.Year() > 2084 {
		start, date = time.Date(1985, 1, 1, start.Hour(), start.Minute(), start.Second(), 0, time.UTC), "X"
	}
	subject := strings.ReplaceAll(ascii(l.Subject, 74), " ", "_")
	if subject == "" {
		subject = "X"
	}

	var header []byte
	var err error
	field := func(text string, width int) {
		if len(text) > width {
			err = fmt.Errorf("%s does not fit an EDF header field of %d characters", text, width)
		}
		header = fmt.Appendf(header, "%-*s", width, text)
	}
	field("0", 8)
	field(subject+" X X X", 80)
	equipment := "eegdb"
	if l.Simulated {
		equipment = SimulatedEquipment
	}
	field("Startdate "+date+" X X "+equipment, 80)
	field(start.Format("02.01.0615.04.05"), 16)
	field(strconv.Itoa(256*(1+len(signals))), 8)
	field(variant, 44)
	field(strconv.Itoa(l.records), 8)
	field(decimal(l.RecordS), 8)
	field(strconv.Itoa(len(signals)), 4)
	for i, width := range widths {
		for _, s := range signals {
			field(s[i], width)
		}
	}
	return header, err
}

// ascii returns the first width characters of text, with those that a header may not hold replaced.
func ascii(text string, width int) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case r == 'µ' || r == 'μ':
			return 'u'
		case r < ' ' || r > '~':
			return '_'
		}
		return r
	}, text)
	return text[:min(len(text), width)]
}
