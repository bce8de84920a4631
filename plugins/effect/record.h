/* What `streamsep plugin install` noted in the bundle. hosts/plugin/installation.py describes the file. */
#ifndef STREAMSEP_RECORD_H
#define STREAMSEP_RECORD_H

#include <stdbool.h>

#define LONGEST_PATH 4096

/* UTF-8 on Windows, and the file system's own bytes elsewhere. */
typedef struct {
    char python[LONGEST_PATH], script[LONGEST_PATH];
} Record;

/* Returns false if there is no record that this version can read, or if what it names has gone. */
bool record_read(Record *record);

#endif
