#include "record.h"

#include <string.h>

#include "system.h"

static void take_value(const char *line, const char *key, char *value) {
    if (strncmp(line, key, strlen(key)) == 0) strcpy(value, line + strlen(key));
}

bool record_read(Record *record) {
    FILE *file = open_in_bundle("Resources/engine.txt");
    if (file == NULL) return false;
    bool version_is_known = false;
    record->python[0] = record->script[0] = 0;
    for (char line[LONGEST_PATH]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\r\n")] = 0;
        version_is_known |= strcmp(line, "version=1") == 0;
        take_value(line, "python=", record->python);
        take_value(line, "script=", record->script);
    }
    fclose(file);
    return version_is_known && file_exists(record->python) && file_exists(record->script);
}
