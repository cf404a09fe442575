#include "demo/demo.h"

#include "demo/scenes.h"
#include "demo/simulation-files.h"

gboolean sw_demo_write(const char *pcap_path, const char *truth_path, GCancellable *cancellable,
                       GError **error)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    return sw_simulation_write_capture(village, pcap_path, cancellable, error) &&
           (!truth_path || sw_simulation_write_truth(village, truth_path, error));
}

gboolean sw_demo_write_folder(const char *folder, GCancellable *cancellable, GError **error)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    return sw_simulation_write_folder(village, folder, cancellable, error);
}
