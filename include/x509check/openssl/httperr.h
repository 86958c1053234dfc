#include "ocsp.h"
