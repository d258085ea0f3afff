design: boin12
patients: 1NNN 2ENT 2EEN
