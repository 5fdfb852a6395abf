// Package vocabulary gives one spelling to the strains, sexes and event kinds that labs write in many.
package vocabulary

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"github.com/eegdb/eegdb/internal/grid"
)

// index maps each word of each list to the list's name.
func index(lists map[string]string) map[string]string {
	names := map[string]string{}
	for name, list := range lists {
		for word := range strings.FieldsSeq(list) {
			names[word] = name
		}
	}
	return names
}

var (
	strains = index(map[string]string{
		"WAG/Rij": "wagrij вагрий вагридж", "Wistar": "wistar вистар", "GAERS": "gaers", "NEC": "nec", "ACI": "aci",
		"Sprague-Dawley": "spraguedawley", "Long-Evans": "longevans", "C57BL/6": "c57bl6", "C57BL/6J": "c57bl6j", "C3H/HeJ": "c3hhej",
	})
	sexes = index(map[string]string{
		"male":   "m male males ♂ м муж мужской самец самцы",
		"female": "f female females ♀ ж жен женский самка самки",
	})
	kinds = index(map[string]string{
		"swd":         "swd swds spikewave spikewaves spikewavedischarge spikewavedischarges spikeandwave spikeandwavedischarge пвр пикволновойразряд пикволновыеразряды",
		"spindle":     "spindle spindles sleepspindle sleepspindles веретено веретена сонноеверетено сонныеверетена",
		"theta_burst": "thetaburst thetabursts",
		"ds":          "ds", "is": "is", "sws": "sws", "rem": "rem", "nrem": "nrem", "wake": "wake", "artifact": "artifact artefact артефакт",
	})
	joint = regexp.MustCompile(`([\pL\d]) *[-–/\\_. ] *([\pL\d])`)
)

// StrainKey is equal for two spellings of a strain. Only a mark between letters or digits is
// dropped, so Scn1a+/- and Scn1a-/- stay apart.
func StrainKey(name string) string {
	// Twice, because matches share a letter.
	return joint.ReplaceAllString(joint.ReplaceAllString(strings.ToLower(strings.TrimSpace(name)), "$1$2"), "$1$2")
}

// Strain returns the usual spelling of a well-known strain, and any other as it is.
func Strain(name string) string { return cmp.Or(strains[StrainKey(name)], strings.TrimSpace(name)) }

// Sex returns male or female, and anything else in lower case.
func Sex(text string) string {
	text = strings.ToLower(text)
	return cmp.Or(sexes[strings.TrimSuffix(text, ".")], text)
}

// Kind returns the name of a well-known kind of event or state, or "".
func Kind(label string) string {
	if strings.ContainsAny(label, "?+") { // a doubt or a grade is part of the label
		return ""
	}
	return kinds[grid.Key(label)]
}

// Months converts an age in seconds, rounding it to a hundredth of a month.
func Months(seconds float64) float64 { return math.Round(seconds/grid.Month*100) / 100 }
