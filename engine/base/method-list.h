/* The tracking methods, a row each: the name in SwMethod, the value of the setting, and the
 * SwMethodClass that the method's one file defines. */
#pragma once

#define SW_METHODS(ROW)                                                                            \
    ROW(AUTO, "auto", sw_default_method)                                                           \
    ROW(LITAMIN, "litamin", sw_litamin_method)                                                     \
    ROW(E_LOAM, "e-loam", sw_e_loam_method)                                                        \
    ROW(LOAM_LIVOX, "loam-livox", sw_loam_livox_method)                                            \
    ROW(AGPC, "agpc", sw_agpc_method)                                                              \
    ROW(ROLO, "rolo", sw_rolo_method)                                                              \
    ROW(GIVEN, "given", sw_given_method)
