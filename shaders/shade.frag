// Turns the records of the points into a picture, with eye-dome lighting (Boucheny, 2009).
// A record is the logarithm of depth in red and green, the colour level in blue, and alpha 1.

uniform highp sampler2D records;
uniform int reach; // pixels to the neighbours that cast shade

out vec4 colour;

const vec3 BACKGROUND = vec3(0.075, 0.082, 0.105);
const float STRENGTH = 36.0;
const float DEEPEST_STEP = 0.017; // octaves; keeps a sparse cloud from turning black

// Five stops of viridis (van der Walt and Smith), without the end that is lost on a dark ground.
vec3 colour_map(float level)
{
    vec4 share = clamp(4.0 * level - vec4(0.0, 1.0, 2.0, 3.0), 0.0, 1.0);
    vec3 mixed = mix(vec3(0.231, 0.322, 0.545), vec3(0.149, 0.510, 0.557), share.x);
    mixed = mix(mixed, vec3(0.157, 0.682, 0.502), share.y);
    mixed = mix(mixed, vec3(0.518, 0.831, 0.294), share.z);
    return mix(mixed, vec3(0.992, 0.906, 0.145), share.w);
}

float octave(vec4 record)
{
    return dot(record.rg, vec2(256.0, 1.0)) * (OCTAVES / 257.0);
}

float step_behind(float own, ivec2 pixel)
{
    vec4 other = texelFetch(records, clamp(pixel, ivec2(0), textureSize(records, 0) - 1), 0);
    return other.a * clamp(own - octave(other), 0.0, DEEPEST_STEP);
}

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 record = texelFetch(records, pixel, 0);
    if (record.a == 0.0) {
        colour = vec4(BACKGROUND, 1.0);
        return;
    }
    float own = octave(record);
    float steps = step_behind(own, pixel + ivec2(reach, 0)) +
                  step_behind(own, pixel - ivec2(reach, 0)) +
                  step_behind(own, pixel + ivec2(0, reach)) +
                  step_behind(own, pixel - ivec2(0, reach));
    colour = vec4(colour_map(record.b) * exp2(-STRENGTH * steps), 1.0);
}
