#include "base/i18n.h"
#include "base/settings.h"

#define FIELD(name) G_STRUCT_OFFSET(SwSettings, name)
#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})

#define METHOD_NAME(name, text, class) text,

static const char *const method_names[] = {SW_METHODS(METHOD_NAME) NULL};

const SwSettingInfo sw_setting_table[] = {
    {"method", SW_SETTING_CHOICE, FIELD(method), "auto", N_("Method"),
     N_("How the sensor’s motion is tracked: “auto”, one of five published methods, or “given” "
        "for your own poses as they are"),
     .choices = method_names},
    {"threads", SW_SETTING_INTEGER, FIELD(threads), "0", N_("Threads"),
     N_("0 uses every processor; the result is the same for any number"), NULL, 0, 256},
    {"input.stream", SW_SETTING_TEXT, FIELD(stream), "", N_("Stream"),
     N_("The sensor or topic to read, where the recording holds several")},
    {"input.gather", SW_SETTING_CHOICE, FIELD(gather), "auto", N_("Gather Messages"),
     N_("“auto” joins short messages, and the sensors of a rig, into scans; “off” takes each "
        "message as a scan"),
     CHOICES("auto", "off")},
    {"input.frame", SW_SETTING_CHOICE, FIELD(cloud_frame), "auto", N_("Frame of the Points"),
     N_("“auto” refuses clouds that are in a world frame already; “sensor” does not check"),
     CHOICES("auto", "sensor")},
    {"input.from", SW_SETTING_NUMBER, FIELD(from), "0", N_("Start"),
     N_("Time after the first scan at which to start"), "s", 0, 1e6},
    {"input.to", SW_SETTING_NUMBER, FIELD(to), "0", N_("End"),
     N_("Time after the first scan at which to stop; 0 reads to the end"), "s", 0, 1e6},
    {"input.poses", SW_SETTING_TEXT, FIELD(poses), "", N_("Poses"),
     N_("A TUM or KITTI file, or a topic of the bag, with poses that you already have")},
    {"input.origin", SW_SETTING_TEXT, FIELD(origin), "", N_("Sensor Position"),
     N_("Where the sensor is in the points’ frame, as X,Y,Z in metres; found from the recording "
        "if empty")},
    {"input.min_range", SW_SETTING_NUMBER, FIELD(min_range), "0.4", N_("Minimum Range"),
     N_("Nearer points are ignored"), "m", 0.01, 100},
    {"input.max_range", SW_SETTING_NUMBER, FIELD(max_range), "200", N_("Maximum Range"),
     N_("Farther points are ignored"), "m", 1, 1000},
    {"input.calibration", SW_SETTING_TEXT, FIELD(calibration), "", N_("Calibration File"),
     N_("The sensor’s own calibration, in place of its model’s or the one beside the recording")},
    {"input.elevation", SW_SETTING_NUMBER, FIELD(elevation), "0", N_("Beam Correction"),
     N_("Added to the elevation of every beam; KITTI folders get their known 0.205° besides"), "°",
     -5, 5},
    {"input.unit", SW_SETTING_CHOICE, FIELD(unit), "auto", N_("Unit"),
     N_("The unit of the points’ coordinates: “auto” takes metres if the scene’s size allows"),
     CHOICES("auto", "m", "dm", "cm", "mm", "ft", "in")},
    {"input.layout", SW_SETTING_TEXT, FIELD(layout), "", N_("Layout of .bin Files"),
     N_("The values of each point, such as “x,y,z,intensity,ring:u2,time”; if empty, they are "
        "told from the data")},
    {"input.point_times", SW_SETTING_CHOICE, FIELD(point_times), "auto", N_("Point Times"),
     N_("Whether the points’ own times are used: “auto” ignores them in scans that are deskewed "
        "already"),
     CHOICES("auto", "on", "off")},
    {"input.sweep_times", SW_SETTING_CHOICE, FIELD(sweep_times), "auto", N_("Times from Azimuth"),
     N_("For points without times: “auto” takes times from the azimuth if they fit better"),
     CHOICES("auto", "on", "off")},
    {"keyframe.spacing", SW_SETTING_NUMBER, FIELD(keyframe_spacing), "0", N_("Keyframe Spacing"),
     N_("Distance between keyframes; 0 follows the size of the scene"), "m", 0, 100},
    {"keyframe.voxel", SW_SETTING_NUMBER, FIELD(keyframe_voxel), "0", N_("Keyframe Detail"),
     N_("Spacing of the points stored with a keyframe; 0 follows the size of the scene"), "m", 0,
     5},
    {"loops.mode", SW_SETTING_CHOICE, FIELD(loops), "auto", N_("Loops"),
     N_("“auto” accepts sure loops, “review” leaves every loop to you, “off” looks for none"),
     CHOICES("auto", "review", "off")},
    {"graph.ground", SW_SETTING_CHOICE, FIELD(ground), "auto", N_("Level Ground"),
     N_("Holds the path to the ground plane: “auto” only where the ground is one level plane"),
     CHOICES("auto", "on", "off")},
    {"litamin.covariance", SW_SETTING_CHOICE, FIELD(litamin_covariance), "frobenius",
     N_("LiTAMIN Covariance"),
     N_("How a voxel’s covariance is stabilized: by the paper’s Frobenius norm, or by PCA as in "
        "GICP"),
     CHOICES("frobenius", "pca")},
    {"e-loam.intensity", SW_SETTING_CHOICE, FIELD(e_loam_intensity), "on", N_("E-LOAM Intensity"),
     N_("Whether changes of intensity are matched as features"), CHOICES("off", "on")},
    {"e-loam.theta", SW_SETTING_NUMBER, FIELD(e_loam_theta), "0.5", N_("E-LOAM Theta"),
     N_("Weight of the feature points against the distributions around them; 1 uses the points "
        "alone"),
     NULL, 0.01, 1},
    {"loam-livox.motion", SW_SETTING_CHOICE, FIELD(livox_motion), "piecewise",
     N_("Loam_livox Motion"),
     N_("How motion within a frame is undone: in three pieces, by linear interpolation, or not at "
        "all"),
     CHOICES("piecewise", "linear", "none")},
    {"rolo.front_end", SW_SETTING_CHOICE, FIELD(rolo_front_end), "split", N_("ROLO Front End"),
     N_("Whether rotation and translation are found one after the other, as in the paper, or "
        "together"),
     CHOICES("split", "joint")},
    {NULL},
};
