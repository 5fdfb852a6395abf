package cohort

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/eegdb/eegdb/internal/file/sheet"
)

func read(text string) (*Sheet, error) {
	tables, err := sheet.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return parse(tables)
}

func rows(t *testing.T, text string) []Row {
	t.Helper()
	sheet, err := read(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	for i := range sheet.Rows {
		sheet.Rows[i].Line = 0
	}
	return sheet.Rows
}

const (
	clean   = "file,subject,strain,sex,age_months,dose\na.edf,r1,WAG/Rij,male,5.5,0.25\nb.edf,r2,Wistar,female,,\n"
	russian = "Опыт 3\n\nФайл;Животное;Линия;Пол;Возраст, мес.;dose\na.edf;r1;wag-rij;самец;5,5;0,25\n;;;;;\nb.edf;r2;Вистар;Ж;н/д;NA\nИтого;;;;5,5;0,25\n"
)

func TestASheetAsPeopleSaveItEqualsTheCleanOne(t *testing.T) {
	want := []Row{
		{File: "a.edf", Subject: "r1", Strain: "WAG/Rij", Sex: "male", AgeMonths: new(5.5), Extra: map[string]string{"dose": "0.25"}},
		{File: "b.edf", Subject: "r2", Strain: "Wistar", Sex: "female", Extra: map[string]string{"dose": ""}},
	}
	windows, _ := charmap.Windows1251.NewEncoder().String(russian)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	for _, text := range []string{
		clean, russian, windows, wide,
		"Rat,study\r\n\r\nDOSE,Age (Months),File Name,Animal ID,STRAIN,Gender\r\n0.25, 5.5 ,a.edf,r1,WAGRij,M\r\n,n/a,b.edf,r2,WISTAR,f\r\n",
		"\ufefffile,subject,strain,sex,age,dose\na.edf,r1,WAG / Rij,m,5.5 months,0.25\nb.edf,r2,wistar\u00a0,F\nb.edf,r2,wistar,F\n",
	} {
		if got := rows(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q\ngave %+v\nwant %+v", text, got, want)
		}
	}
}

func TestAges(t *testing.T) {
	for text, want := range map[string]float64{
		"age_weeks\na,20": 4.6, "Age in days\na,152": 4.99, "возраст (нед)\na,20": 4.6, "age\na,P60": 1.97, "age\na,20-week-old": 4.6,
		"age_months\na,20 wk": 4.6, "age\na,1.5 years": 18, "age_months\na,5.125": 5.125, "age_months,age_days\na,,152": 4.99, "age_months\na,0": 0,
	} {
		if got := rows(t, "file,"+text)[0].AgeMonths; got == nil || *got != want {
			t.Errorf("%q gave %v months, want %v", text, got, want)
		}
	}
}

func TestDatesTimesAndChannels(t *testing.T) {
	got := rows(t, "recording,DOB,date,start time,duration (h),channel,genotype,cage\na,04/03/2024,25/08/2024,8:30 PM,6,FrL,'+/-,007\n")[0]
	want := Row{Recording: "a", Born: time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC), Date: time.Date(2024, 8, 25, 0, 0, 0, 0, time.UTC),
		StartTime: new(20*time.Hour + 30*time.Minute), DurationS: 21600, PrimaryChannel: "FrL",
		Extra: map[string]string{"birth_date": "2024-03-04", "date": "2024-08-25", "genotype": "+/-", "cage": "007"}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if got := rows(t, "file,subject,channel\na,r1,1\na,r2,2\n")[1]; got.Channels != "2" || got.PrimaryChannel != "" {
		t.Errorf("rows of one file must share out its channels: %+v", got)
	}
}

func TestDoubtfulSheetsAreRefusedWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"a.edf,r1\n":                              "no header row",
		"file,age\na,5\n":                         `line 2: column "age": "5" has no unit`,
		"file,age_months\na,5-7\n":                `cannot read "5-7"`,
		"file,age_months\na,45355\n":              "not a possible age",
		"file,age_months\na,5,5\n":                "line 2: it has 3 cells",
		"file,age_months,age_weeks\na,5,40\n":     "contradicts",
		"file,strain,Strain\na,x,y\n":             "two columns are named",
		"file,born\na,04/03/2024\n":               "day or the month first",
		"file,born,date\na,2024-03-04,2023-01-01": "before the birth date",
		"file;age_days\na;1,234\n":                "thousands separator",
		"file,duration\na,6:00\n":                 "hours or minutes",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", text, err, want)
		}
	}
}

func TestGroupsSplitByCaseAreNamed(t *testing.T) {
	sheet, err := read("file,treatment\na,Saline\nb,saline\n")
	if err != nil || !strings.Contains(fmt.Sprint(sheet.Warnings), "differ only in letter case") {
		t.Errorf("got %+v, %v", sheet, err)
	}
}

func FuzzSheet(f *testing.F) {
	for _, seed := range []string{clean, russian, "recording,dob,date,start,duration_h,channels,rate,age\na,4 Mar 2024,25/08/2024,8:30 PM,6,1-3,1 kHz,P60\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sheet, err := read(text)
		if err != nil {
			return
		}
		for _, row := range sheet.Rows {
			if sum := row.DurationS + row.RateHz; row.File+row.Recording+row.Subject == "" || !(sum >= 0) || math.IsInf(sum, 0) ||
				row.AgeMonths != nil && !(*row.AgeMonths >= 0 && *row.AgeMonths <= maxAgeMonths) || len(row.Extra) != len(sheet.Extra) {
				t.Fatalf("impossible row %+v", row)
			}
		}
	})
}

func TestSignedExponentsAreNumbers(t *testing.T) {
	got := rows(t, "recording,dose,well\na,1e-04,2E5\nb,0.5,3E1\n")[0].Extra
	if got["dose"] != "0.0001" || got["well"] != "2E5" {
		t.Errorf("read as %v", got)
	}
}

func TestNamesThatLookAlikeAreNamed(t *testing.T) {
	for text, warns := range map[string]bool{
		"file,subject\na,Rat 1\nb,rat_01\n":          true,
		"file,subject\na,K1\nb,К1\n":                 true,
		"file,dose\na,5 mg/kg\nb,5mg/kg\n":           true,
		"file,subject\na,rat1-1\nb,rat11\nc,RAT11\n": false,
		"file,subject\na,rat1\nb,rat10\nc,rat100\n":  false,
		"file,genotype\na,+/-\nb,-/-\n":              false,
	} {
		sheet, err := read(text)
		if err != nil || strings.Contains(fmt.Sprint(sheet.Warnings), "look alike") != warns {
			t.Errorf("%q gave %+v, %v", text, sheet, err)
		}
	}
}
