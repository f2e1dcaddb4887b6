import QtQuick 2.12
import org.shotcut.qml 1.0

Metadata {
    type: Metadata.Filter
    name: "Platematte"
    keywords: "platematte cut out background removal key matte alpha plate"
    mlt_service: "frei0r.platematte"
    qml: "ui.qml"
}
